package console

import (
	"context"
	"encoding/json"
	"time"

	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/services/knowledge/assistant"
)

func (t *table) assistant(answerTime time.Duration) {
	blank := t.get("/assistant", useAssistant, (*request).conversation)
	begun := t.get("/assistant/:id", useAssistant, (*request).conversation)
	limits := router.Policy{Timeout: answerTime}
	for _, ask := range []*Route{t.post("/assistant", useAssistant, (*request).ask, blank), t.post("/assistant/:id", useAssistant, (*request).ask, begun)} {
		ask.limits, ask.repeatable = limits, true
	}
	t.post("/assistant/:id/delete", useAssistant, func(r *request) error {
		return r.done(r.Assistant.Forget(r.ctx, r.actor, r.id()), "deleted", "/assistant")
	}, begun)
}

func (r *request) conversation() error {
	earlier, err := r.Assistant.Conversations(r.ctx, r.actor, r.paging(""))
	shown := data{"Conversations": earlier, "Quotes": !r.Assistant.HasModel()}
	if err == nil && r.id() != "" {
		shown["Transcript"], err = r.Assistant.Transcript(r.ctx, r.actor, r.id())
	}
	if err != nil {
		return err
	}
	return r.show("assistant", shown)
}

// ask answers the page's script with lines of JSON: text for each piece, and then next or error.
// A failure before the first piece, like any form without the script, is answered with a page.
func (r *request) ask() error {
	var emit func(string) error
	if r.form.has("stream") {
		emit = func(text string) error { return r.sendLine("text", text) }
	}
	answer, err := r.Assistant.Chat(r.ctx, r.actor, assistant.Question{Message: r.form.text("message"), Conversation: r.id()}, emit)
	switch {
	case err != nil && r.Writer().Written():
		_ = r.sendLine("error", r.Explain(err, r.Problem(err))) // A browser that has gone needs no last line.
		return nil
	case err != nil:
		return err
	}
	next := r.Path(pages.HomePage + "/assistant/" + string(answer.SessionID) + "?answered=" + string(answer.ID) + "#latest")
	if emit == nil {
		return r.Redirect(next)
	}
	_ = r.sendLine("next", next)
	return nil
}

func (r *request) sendLine(name, value string) error {
	writer := r.Writer()
	if !writer.Written() {
		writer.Header().Set("Content-Type", "application/x-ndjson")
		// Without this, nginx holds the lines back until the last.
		writer.Header().Set("X-Accel-Buffering", "no")
	}
	if json.NewEncoder(writer).Encode(map[string]string{name: value}) != nil {
		return context.Canceled
	}
	writer.Flush()
	return nil
}
