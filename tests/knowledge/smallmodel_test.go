package knowledge_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestAnAnswerInPartsGivesItsText(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	s := newSite(harness.Embedded(t).Start(m.settings()))
	const parts = `{"content": [{"type": "thinking", "text": "Hmm"}, {"type": "text", "text": "Deploy "}, {"type": "text", "text": "it."}]}`
	m.will(status(200, `{"choices": [{"message": `+parts+`}]}`), streams(`data: {"choices": [{"delta": `+parts+`}]}`, streamEnd))
	assert.Equal(t, "Deploy it.", s.reader.Post("/ai/chat", JSON{"message": "How?"}).Is(200).Str("response"))
	_, data := events(s.reader.Post("/ai/chat", JSON{"message": "How?", "stream": true}))
	assert.Equal(t, "Deploy it.", data[0].Get("text").Str)
}

func TestAModelWhoseContextOverflowsIsAskedWithFewerPassages(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	s := newSite(harness.Embedded(t).Start(m.settings()))
	for i := range 5 {
		s.published(fmt.Sprint("备份 ", i), JSON{"content": "数据库每晚备份一次。"})
	}
	llama := status(400, `{"error": {"code": 400, "message": "request (2600 tokens) exceeds the available context size (2048 tokens)", "type": "exceed_context_size_error"}}`)
	openAI := status(400, `{"error": {"message": "Too many tokens.", "code": "context_length_exceeded"}}`)
	passages := func() (counts []int) {
		for _, request := range m.asked() {
			counts = append(counts, strings.Count(request.Get("messages.0.content").Str, `"number"`))
		}
		return counts
	}

	m.will(llama, openAI, says("每晚 [1]"))
	answer := s.reader.Post("/ai/chat", JSON{"message": "如何备份数据库？"}).Is(200)
	assert.Equal(t, []int{5, 3, 2}, passages())
	assert.Len(t, answer.Strs("sources"), 2, "only what the model saw is cited")

	m.will(llama, llama, llama, llama)
	s.reader.Post("/ai/chat", JSON{"message": "如何备份数据库？", "session_id": answer.Str("session_id")}).Fails(400, "INVALID_PARAMS", "message")
	assert.Equal(t, []int{5, 3, 2, 1}, passages())
	assert.Len(t, m.asked()[3].Get("messages").Array(), 2, "the history has gone too")
}
