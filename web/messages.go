package web

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"go.yaml.in/yaml/v3"

	"authcenter/models"
)

//go:embed messages.yaml
var messageFile []byte

// wording is how pages put a message. English may be empty, where the API's text will do.
type wording struct {
	English string `yaml:"en"`
	Chinese string `yaml:"zh"`
}

var wordings = sync.OnceValue(func() (all map[string]wording) {
	if err := yaml.Unmarshal(messageFile, &all); err != nil {
		panic(err) // The file is embedded, and a test loads it.
	}
	return all
})

// Worded is a service's message as a sentence in a locale, or empty if there is no wording for it.
func Worded(locale string, message *models.Message) string {
	if message == nil {
		return ""
	}
	text := wordings()[message.ID].English
	if locale == models.Chinese {
		text = wordings()[message.ID].Chinese
	}
	if text == passesOn {
		if inner, hasID := message.Args[0].(*models.Message); hasID {
			return Worded(locale, inner)
		}
		text = ""
	}
	if text == "" && locale != models.Chinese {
		return sentence(message.Error())
	}
	var pairs []string
	for i, argument := range message.Args {
		value := fmt.Sprint(argument)
		if inner, hasID := argument.(*models.Message); hasID {
			value = Worded(locale, inner)
		}
		pairs = append(pairs, "{"+strconv.Itoa(i+1)+"}", value)
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// passesOn is the wording of a message that only wraps another text.
const passesOn = "{1}"

func sentence(clause string) string {
	runes := []rune(strings.TrimSuffix(clause, ".") + ".")
	runes[0] = unicode.ToUpper(runes[0])
	return string(runes)
}

// InChinese words a failure with no page around it. It is empty if there is no translation.
func InChinese(err error) string {
	failure, known := errors.AsType[*models.Error](err)
	if !known {
		return ""
	}
	if text, _ := Text(models.Chinese, "reason."+models.ReasonOf(err), models.ValuesOf(err)...); text != "" {
		return text
	}
	var texts []string
	for _, field := range failure.Fields {
		text := Worded(models.Chinese, field.Said)
		if text == "" {
			// What has no translation still says more than a general text would.
			text, _ = Text(models.Chinese, "common.invalid")
			if text += "（" + field.Message + "）"; failure.Code == models.WeakPassword {
				text, _ = Text(models.Chinese, "row.weak_password")
			}
		}
		texts = append(texts, text)
	}
	return cmp.Or(strings.Join(texts, ""), Worded(models.Chinese, failure.Said))
}
