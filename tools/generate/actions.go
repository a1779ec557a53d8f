package main

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"authcenter/services/platform/audit"
)

const actionsIntroduction = `# Audit actions

<!-- Written by make generate, from the catalogue in the code. -->

Every [audit event](../concepts/audit.md) has one of these actions. Two of its ` + "`details`" + ` are common to all:

| Detail | Holds |
|---|---|
| ` + "`target_name`" + ` | What the target was called at the time. It is left out for sign-ins, checks, and things without a name |
| ` + "`changes`" + ` | For an update, a JSON object as text, such as ` + "`" + `{"level":{"from":1,"to":3}}` + "`" + `. Passwords and documents' texts are never in it |

Events that the first release recorded have neither.

| Action | Target | Recorded when |
|---|---|---|
`

func auditActions() ([]byte, error) {
	page := bytes.NewBufferString(actionsIntroduction)
	for _, action := range slices.SortedFunc(slices.Values(audit.Actions()), func(a, b audit.Action) int { return cmp.Compare(a.Name(), b.Name()) }) {
		fmt.Fprintf(page, "| `%s` | %s | %s |\n", action.Name(), action.Target(), action.About())
	}
	return page.Bytes(), nil
}
