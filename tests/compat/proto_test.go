package compat_test

import (
	"fmt"
	"testing"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/walk"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// protoOffers has a line for each message, field, enum value and method. Names count, since JSON and generated code use them.
func protoOffers(t *testing.T, source string) string {
	sources := &protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(map[string]string{"auth.proto": source})}
	files, err := (&protocompile.Compiler{Resolver: protocompile.WithStandardImports(sources)}).Compile(t.Context(), "auth.proto")
	require.NoError(t, err)
	var lines []string
	require.NoError(t, walk.Descriptors(files[0], func(descriptor protoreflect.Descriptor) error {
		line := string(descriptor.FullName())
		switch d := descriptor.(type) {
		case protoreflect.FieldDescriptor:
			line += fmt.Sprintf(" = %d %s %s json=%s presence=%t", d.Number(), d.Cardinality(), fieldType(d), d.JSONName(), d.HasPresence())
			if group := d.ContainingOneof(); group != nil {
				line += " oneof=" + string(group.Name())
			}
		case protoreflect.EnumValueDescriptor:
			line += fmt.Sprintf(" = %d", d.Number())
		case protoreflect.MethodDescriptor:
			line += fmt.Sprintf("(%s stream=%t) %s stream=%t", d.Input().FullName(), d.IsStreamingClient(), d.Output().FullName(), d.IsStreamingServer())
		}
		lines = append(lines, line)
		return nil
	}))
	return listing(lines)
}

func fieldType(field protoreflect.FieldDescriptor) string {
	switch {
	case field.Message() != nil:
		return string(field.Message().FullName())
	case field.Enum() != nil:
		return string(field.Enum().FullName())
	}
	return field.Kind().String()
}
