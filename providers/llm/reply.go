package llm

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// reply is a whole reply, one event of a stream, or an error. A model's reasoning is not read.
type reply struct {
	Choices []choice
	Usage   struct {
		TotalTokens int64 `json:"total_tokens"`
	}
	// Error is an object or a text. Older vLLM servers set Object to "error" and give Message instead.
	Error           any
	Object, Message string
}

type choice struct {
	Message, Delta struct{ Content spoken }
	FinishReason   string `json:"finish_reason"`
}

// spoken is a text, or a list of parts of which those of type text count.
type spoken string

func (c *spoken) UnmarshalJSON(data []byte) error {
	if data[0] != '[' {
		return json.Unmarshal(data, (*string)(c))
	}
	var parts []struct {
		Type string
		Text any
	}
	err := json.Unmarshal(data, &parts)
	var whole strings.Builder
	for _, part := range parts {
		if text, ok := part.Text.(string); ok && part.Type == "text" {
			whole.WriteString(text)
		}
	}
	*c = spoken(whole.String())
	return err
}

// cutShort lists the bad endings, since servers have many names for a good one. The last is DeepSeek's.
func (c choice) cutShort() bool {
	return c.FinishReason == "length" || c.FinishReason == "content_filter" || c.FinishReason == "insufficient_system_resource"
}

// fault is the error that the reply reports, or empty.
func (r reply) fault() string {
	switch {
	case r.Error != nil:
		return fmt.Sprint(r.Error)
	case r.Object == "error":
		return "error: " + r.Message
	}
	return ""
}

var errEmpty = errors.New("the answer is empty")

// decode reads one JSON value, after any blank lines that kept the connection alive.
func decode(content io.Reader) (reply, error) {
	var said reply
	if err := json.NewDecoder(content).Decode(&said); err != nil {
		return said, failure{error: fmt.Errorf("reading the reply: %w", err)}
	}
	if fault := said.fault(); strings.Contains(fault, "insufficient_quota") {
		return said, errors.New(fault)
	} else if fault != "" {
		return said, failure{error: errors.New(fault)}
	}
	return said, nil
}

func readWhole(content io.Reader, emit func(string) error) (Answer, error) {
	said, err := decode(content)
	answer := Answer{Tokens: said.Usage.TotalTokens}
	if err != nil {
		return answer, err
	}
	if len(said.Choices) == 0 || strings.TrimSpace(string(said.Choices[0].Message.Content)) == "" {
		return answer, errEmpty
	}
	answer.Text, answer.Truncated = string(said.Choices[0].Message.Content), said.Choices[0].cutShort()
	if emit != nil {
		err = emit(answer.Text)
	}
	return answer, err
}

// readStream reads server-sent events. A stream that ends before [DONE] was cut off.
func readStream(content io.Reader, emit func(string) error) (answer Answer, err error) {
	var text strings.Builder
	lines := bufio.NewScanner(content)
	lines.Buffer(nil, maxReply)
	for lines.Scan() {
		data, isData := bytes.CutPrefix(lines.Bytes(), []byte("data:"))
		if data = bytes.TrimSpace(data); !isData || len(data) == 0 {
			continue
		}
		if string(data) == "[DONE]" {
			if strings.TrimSpace(answer.Text) == "" {
				return answer, errEmpty
			}
			return answer, nil
		}
		said, err := decode(bytes.NewReader(data))
		if err != nil {
			return answer, err
		}
		answer.Tokens = max(answer.Tokens, said.Usage.TotalTokens)
		answer.Truncated = answer.Truncated || slices.ContainsFunc(said.Choices, choice.cutShort)
		if len(said.Choices) == 0 || said.Choices[0].Delta.Content == "" {
			continue
		}
		piece := string(said.Choices[0].Delta.Content)
		text.WriteString(piece)
		if answer.Text = text.String(); emit != nil {
			if err := emit(piece); err != nil {
				return answer, err
			}
		}
	}
	return answer, failure{error: errors.Join(errors.New("the stream ended early"), lines.Err())}
}
