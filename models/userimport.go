package models

import "time"

// ImportStatus is how far an import has come.
type ImportStatus string

// The first two are unfinished. The rows that an import did before it Failed or was Stopped stay done.
const (
	ImportWaiting ImportStatus = "waiting"
	ImportRunning ImportStatus = "running"
	ImportDone    ImportStatus = "done"
	ImportFailed  ImportStatus = "failed"
	ImportStopped ImportStatus = "stopped"
	// ImportStopping is only shown, never stored.
	ImportStopping ImportStatus = "stopping"
)

// UserImport is an import that runs in the background, and afterwards its report.
type UserImport struct {
	Meta   `bson:",inline"`
	Status ImportStatus `json:"status"`
	// UserID is the user or the application that began it.
	UserID   ID       `json:"user_id"`
	Importer Importer `json:"importer"`
	// Encoding and Sheet are as the importer gave them.
	Encoding string `json:"encoding,omitempty"`
	Sheet    string `json:"sheet,omitempty"`
	// PartIDs are the pieces of the file, until the import has ended.
	PartIDs []ID `json:"part_ids,omitempty"`
	// PendingRows are those that the batch under way makes users of, so that after a crash they do not count as existing.
	PendingRows []int `json:"pending_rows,omitempty"`

	Format   string   `json:"format"`
	Notes    []string `json:"notes,omitempty"`
	Total    int      `json:"total"`
	Created  int      `json:"created"`
	Existing int      `json:"existing"`
	Skipped  int      `json:"skipped"`
	Failed   int      `json:"failed"`
	// Rows are the first of those that need attention.
	Rows []ImportedRow `json:"rows,omitempty"`
	// Error says why it failed, in English, and ErrorZH in Chinese.
	Error   string `json:"error,omitempty"`
	ErrorZH string `json:"error_zh,omitempty"`
	// Recorded is set once the outcome is in the audit record.
	Recorded  bool      `json:"recorded,omitempty"`
	ExpiresAt time.Time `json:"expires_at"`
}

// Importer is whoever began an import, with what policies read of their sign-in.
type Importer struct {
	Name        string `json:"name"`
	Application bool   `json:"application,omitempty"`
	// Epoch is the user's SessionEpoch or the application's Epoch, and TenantEpoch the tenant's. The import stops if either changes.
	Epoch       string    `json:"epoch"`
	TenantEpoch int64     `json:"tenant_epoch"`
	AMR         []string  `json:"amr,omitempty"`
	AuthTime    time.Time `json:"auth_time"`
	IP          string    `json:"ip,omitempty"`
	Country     string    `json:"country,omitempty"`
}

// ImportedRow is the fate of one row.
type ImportedRow struct {
	Row       int    `json:"row"`
	Name      string `json:"name"`
	Outcome   string `json:"outcome"`
	Field     string `json:"field,omitempty"`
	Message   string `json:"message,omitempty"`
	MessageZH string `json:"message_zh,omitempty"`
}

// Done is how many rows have an outcome.
func (i *UserImport) Done() int { return i.Created + i.Existing + i.Skipped + i.Failed }

// Unfinished reports whether rows may still be done.
func (i *UserImport) Unfinished() bool { return i.Status == ImportWaiting || i.Status == ImportRunning }

// Shown is the status for readers. An import has ended only once its counts are final, its file is deleted and its outcome is on record.
func (i *UserImport) Shown() ImportStatus {
	switch {
	case i.Recorded || i.Unfinished():
		return i.Status
	case i.Status == ImportStopped:
		return ImportStopping
	}
	return ImportRunning
}

// UploadPart is a sealed piece of a file that waits for a job.
type UploadPart struct {
	Meta      `bson:",inline"`
	Sealed    []byte    `json:"sealed"`
	ExpiresAt time.Time `json:"expires_at"`
}
