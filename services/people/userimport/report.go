package userimport

import (
	"errors"

	"authcenter/models"
)

// Outcome is what became of a row; in a dry run, what would.
type Outcome string

// An Existing user is left as they are. A Skipped row is not a person.
const (
	Created  Outcome = "created"
	Existing Outcome = "existing"
	Skipped  Outcome = "skipped"
	Failed   Outcome = "failed"
)

// Result is the fate of one row. It never holds a password or a hash.
type Result struct {
	Row     int     `json:"row" doc:"The line of a text file, the row of a sheet, or the place in a JSON list."`
	Name    string  `json:"name"`
	Outcome Outcome `json:"outcome" enum:"created,existing,skipped,failed"`
	Field   string  `json:"field,omitempty"`
	Message string  `json:"message,omitempty" doc:"Why the row failed or was skipped, or what of it was left behind."`
	// Cause is the error behind Message, for a page to word.
	Cause error `json:"-"`
}

func (r *Result) fail(err error) {
	r.Outcome, r.Message, r.Cause = Failed, err.Error(), err
	if known, ok := errors.AsType[*models.Error](err); ok && len(known.Fields) > 0 {
		r.Field, r.Message = known.Fields[0].Field, known.Fields[0].Message
		for _, more := range known.Fields[1:] {
			r.Message += "; " + more.Field + ": " + more.Message
		}
	}
}

// Report is the fate of a file.
type Report struct {
	DryRun   bool     `json:"dry_run"`
	Format   string   `json:"format" enum:"csv,xlsx,jsonl,json"`
	Encoding string   `json:"encoding,omitempty"`
	Total    int      `json:"total"`
	Created  int      `json:"created"`
	Existing int      `json:"existing"`
	Skipped  int      `json:"skipped"`
	Failed   int      `json:"failed"`
	Notes    []string `json:"notes"`
	Rows     []Result `json:"rows"`
}

func (r *Report) done() int { return r.Created + r.Existing + r.Skipped + r.Failed }

func (r *Report) count(outcome Outcome) {
	switch outcome {
	case Created:
		r.Created++
	case Existing:
		r.Existing++
	case Skipped:
		r.Skipped++
	case Failed:
		r.Failed++
	}
}
