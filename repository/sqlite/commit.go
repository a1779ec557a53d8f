package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"time"
)

// committer lets writers that wait at the same time share one transaction, and so one sync
// to disk. Each works under a savepoint, and none returns before that transaction is durable.
type committer struct {
	// turn holds a token while someone writes. Its waiters are served in order. It guards the rest.
	turn       chan struct{}
	connection *sql.Conn
	statements *prepared
	open       *group
}

// group is the writers of one transaction.
type group struct {
	ended chan struct{}
	err   error
}

var errAbandoned = errors.New("a writer of the same transaction panicked")

// write runs work atomically, holding the write lock. Once begun it is not cancelled:
// interrupting a statement would undo the other writers' work too.
func (db *database) write(ctx context.Context, work func(context.Context, runner) error) (err error) {
	defer db.observed(ctx, "write", time.Now(), &err)
	if err := db.takeTurn(ctx); err != nil {
		return outage(err)
	}
	ctx = context.WithoutCancel(ctx)
	joined, leads, err := db.join(ctx, work)
	if joined == nil {
		return outage(err)
	}
	if leads {
		// Queueing again lets in exactly those who were waiting.
		db.turn <- struct{}{}
		db.commit(ctx, joined)
		<-db.turn
	}
	// A refusal waits too, since it may rest on another writer's work.
	<-joined.ended
	return cmp.Or(db.confirmed(ctx, joined.err), err)
}

// writeAlone is write for many rows, in a transaction of its own: under the savepoint of a
// shared one, the journal of each insert would pile up in memory until the work ended.
func (db *database) writeAlone(ctx context.Context, work func(context.Context, runner) error) (err error) {
	defer db.observed(ctx, "write", time.Now(), &err)
	if err := db.takeTurn(ctx); err != nil {
		return outage(err)
	}
	defer func() { <-db.turn }()
	if db.open != nil {
		db.commit(context.WithoutCancel(ctx), db.open)
	}
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	tx, err := db.writer.BeginTx(ctx, nil)
	if err != nil {
		return outage(err)
	}
	defer func() { _ = tx.Rollback() }()
	if err := db.checkFormat(ctx, tx); err != nil {
		return outage(err)
	}
	narrow := db.widenCache(ctx, tx)
	if err := work(ctx, preparing(tx)); err != nil {
		return err
	}
	narrow()
	return db.confirmed(ctx, tx.Commit())
}

func (db *database) takeTurn(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	if err := cmp.Or(db.Replaced(), ctx.Err()); err != nil {
		return err
	}
	select {
	case db.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// join does work in the open transaction, or in a new one that the caller then leads. It gives up the turn.
func (db *database) join(ctx context.Context, work func(context.Context, runner) error) (joined *group, leads bool, err error) {
	defer func() { <-db.turn }()
	if leads = db.open == nil; leads {
		if err := db.begin(ctx); err != nil {
			return nil, false, err
		}
	}
	joined = db.open
	broken := errAbandoned
	defer func() {
		if broken != nil {
			db.end(ctx, broken)
		}
	}()
	if failed := db.run(ctx, "SAVEPOINT writer"); failed != nil {
		broken = failed
		return joined, leads, failed
	}
	if err = work(ctx, db.statements); err != nil {
		// This fails if SQLite has undone the whole transaction, as it may on a full disk.
		if db.run(ctx, "ROLLBACK TO writer") != nil {
			broken = err
			return joined, leads, err
		}
	}
	broken = db.run(ctx, "RELEASE writer")
	return joined, leads, err
}

func (db *database) begin(ctx context.Context) (err error) {
	if db.connection == nil {
		if db.connection, err = db.writer.Conn(ctx); err != nil {
			return err
		}
		db.statements = preparing(db.connection)
	}
	if err := db.run(ctx, "BEGIN IMMEDIATE"); err != nil {
		return err
	}
	if err := db.checkFormat(ctx, db.statements); err != nil {
		return errors.Join(err, db.run(ctx, "ROLLBACK"))
	}
	db.open = &group{ended: make(chan struct{})}
	return nil
}

func (c *committer) run(ctx context.Context, statement string) error {
	_, err := c.statements.ExecContext(ctx, statement)
	return err
}

// commit does nothing if the group has failed meanwhile.
func (c *committer) commit(ctx context.Context, led *group) {
	if c.open == led {
		c.end(ctx, c.run(ctx, "COMMIT"))
	}
}

func (c *committer) end(ctx context.Context, failure error) {
	if failure != nil {
		_ = c.run(ctx, "ROLLBACK") // There may be nothing left to undo.
	}
	c.open.err = failure
	close(c.open.ended)
	c.open = nil
}

// release commits what is open and gives the connection back.
func (c *committer) release(ctx context.Context) error {
	c.turn <- struct{}{}
	defer func() { <-c.turn }()
	if c.connection == nil {
		return nil
	}
	if c.open != nil {
		c.commit(context.WithoutCancel(ctx), c.open)
	}
	c.statements.close()
	err := c.connection.Close()
	c.connection = nil
	return err
}
