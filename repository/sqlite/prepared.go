package sqlite

import (
	"context"
	"database/sql"
)

// prepared is a transaction that compiles each writing statement once. For a
// table with triggers, compiling costs more than inserting a row.
type prepared struct {
	*sql.Tx
	// The end of the transaction closes them.
	statements map[string]*sql.Stmt
}

func preparing(tx *sql.Tx) runner { return prepared{tx, map[string]*sql.Stmt{}} }

func (p prepared) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	if p.statements[query] == nil {
		statement, err := p.PrepareContext(ctx, query)
		if err != nil {
			return nil, err
		}
		p.statements[query] = statement
	}
	return p.statements[query].ExecContext(ctx, args...)
}
