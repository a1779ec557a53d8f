package sqlite

import (
	"context"
	"database/sql"
	"sync"
)

// maxPrepared bounds the statements kept; a few have texts that vary with their arguments' number.
const maxPrepared = 256

// preparer is a pool, a connection or a transaction.
type preparer interface {
	runner
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
}

// prepared compiles each statement once: compiling costs more than reading or writing a row.
// The end of what it is on closes the statements.
type prepared struct {
	on         preparer
	mutex      sync.Mutex
	statements map[string]*sql.Stmt
}

func preparing(on preparer) *prepared { return &prepared{on: on, statements: map[string]*sql.Stmt{}} }

// statement gives nil once there is no room for more.
func (p *prepared) statement(ctx context.Context, query string) (*sql.Stmt, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	statement := p.statements[query]
	if statement != nil || len(p.statements) >= maxPrepared {
		return statement, nil
	}
	statement, err := p.on.PrepareContext(ctx, query)
	if err == nil {
		p.statements[query] = statement
	}
	return statement, err
}

func (p *prepared) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	if statement, err := p.statement(ctx, query); err != nil {
		return nil, err
	} else if statement != nil {
		return statement.ExecContext(ctx, args...)
	}
	return p.on.ExecContext(ctx, query, args...)
}

func (p *prepared) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if statement, err := p.statement(ctx, query); err != nil {
		return nil, err
	} else if statement != nil {
		return statement.QueryContext(ctx, args...)
	}
	return p.on.QueryContext(ctx, query, args...)
}

func (p *prepared) close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, statement := range p.statements {
		_ = statement.Close() // It only frees memory.
	}
	clear(p.statements)
}
