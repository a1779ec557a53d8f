package sqlite

import (
	"context"
	"fmt"
	"slices"

	"authcenter/repository"
)

// addColumns gives a table the columns that it lacks. A step must name each, or an older
// program would go on using the store, and leave the column out of what it writes.
func (db *database) addColumns(ctx context.Context, tx runner, table layout) error {
	var present []string
	var name string
	if err := scanAll(ctx, tx, "SELECT name FROM pragma_table_info('"+table.Name+"')", func() { present = append(present, name) }, &name); err != nil {
		return err
	}
	for i, column := range table.columns {
		if slices.Contains(present, column) {
			continue
		}
		qualified := table.Name + "." + column
		if !slices.ContainsFunc(db.steps, func(step repository.Step) bool { return slices.Contains(step.Columns, qualified) }) {
			return fmt.Errorf("the store lacks the column %s, and no migration step has it in its Columns", qualified)
		}
		if _, err := tx.ExecContext(ctx, "ALTER TABLE "+table.Name+" ADD COLUMN "+column); err != nil {
			return err
		}
		if err := fillColumn(ctx, tx, table, i); err != nil {
			return fmt.Errorf("filling %s: %w", qualified, err)
		}
	}
	return nil
}

// fillColumn computes the table's nth column from each document, and writes nothing else.
func fillColumn(ctx context.Context, tx runner, table layout, n int) error {
	type row struct {
		number int64
		doc    []byte
	}
	update := "UPDATE " + table.Name + " SET " + table.columns[n] + " = ? WHERE rowid = ?"
	for last := (row{}); ; {
		var batch []row
		query := fmt.Sprintf("SELECT rowid, doc FROM %s WHERE rowid > %d ORDER BY rowid LIMIT %d", table.Name, last.number, batchSize)
		if err := scanAll(ctx, tx, query, func() { batch = append(batch, last) }, &last.number, &last.doc); err != nil || len(batch) == 0 {
			return err
		}
		for _, each := range batch {
			values, err := table.valuesOf(each.doc)
			if err != nil {
				return err
			}
			if _, err := tx.ExecContext(ctx, update, values[n], each.number); err != nil {
				return err
			}
		}
	}
}
