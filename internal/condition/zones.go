package condition

import (
	"fmt"
	"time"
	_ "time/tzdata" // Containers and Windows have no zone files.

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/overloads"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"

	"authcenter/internal/bounded"
)

// timeZones speeds up getHours("Asia/Shanghai") and its kin, for which CEL
// reads the zone's file at every call, and checks a written zone when it is saved.
// t.getHours(zone) becomes wallClock(t, zone).getHours().
func timeZones() []cel.EnvOption {
	known := bounded.New(1000)
	zoneOf := func(name string) (*time.Location, error) {
		if zone, ok := known.Get(bounded.Key{name}).(*time.Location); ok {
			return zone, nil
		}
		zone, err := time.LoadLocation(name)
		if offset, notOffset := time.Parse("-07:00", name); notOffset == nil {
			_, seconds := offset.Zone()
			zone, err = time.FixedZone(name, seconds), nil
		}
		if err != nil || name == "Local" {
			return nil, fmt.Errorf("unknown time zone %q", name)
		}
		known.Set(bounded.Key{name}, zone)
		return zone, nil
	}
	var macros []cel.Macro
	for _, getter := range []string{overloads.TimeGetHours, overloads.TimeGetMinutes, overloads.TimeGetDayOfWeek, overloads.TimeGetDate, overloads.TimeGetMonth} {
		macros = append(macros, cel.ReceiverMacro(getter, 1, func(exprs cel.MacroExprFactory, target ast.Expr, args []ast.Expr) (ast.Expr, *common.Error) {
			if name, written := args[0].AsLiteral().(types.String); written {
				if _, err := zoneOf(string(name)); err != nil {
					return nil, exprs.NewError(args[0].ID(), err.Error())
				}
			}
			return exprs.NewMemberCall(getter, exprs.NewCall("wallClock", target, args[0])), nil
		}))
	}
	wallClock := func(instant, name ref.Val) ref.Val {
		zone, err := zoneOf(string(name.(types.String)))
		if err != nil {
			return types.WrapErr(err)
		}
		at := instant.(types.Timestamp).In(zone)
		_, offset := at.Zone()
		return types.Timestamp{Time: at.UTC().Add(time.Duration(offset) * time.Second)}
	}
	return []cel.EnvOption{cel.Macros(macros...), cel.Function("wallClock",
		cel.Overload("wall_clock", []*cel.Type{cel.TimestampType, cel.StringType}, cel.TimestampType, cel.BinaryBinding(wallClock)))}
}
