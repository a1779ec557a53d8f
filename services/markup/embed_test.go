package markup

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
)

func TestAnEmbeddedTextCannotDisturbItsPage(t *testing.T) {
	for content, want := range map[string]string{
		`</div></article>out<table><tr><td>in`:                  `out<table><tbody><tr><td>in</td></tr></tbody></table>`,
		`<h2 id="menu">Menu</h2><a href="#menu">up</a>`:         `<h2 id="text-menu">Menu</h2><a href="#text-menu" rel="nofollow noreferrer">up</a>`,
		`<img src="https://example.com/a.png" alt="The plan">`:  `<a href="https://example.com/a.png" rel="nofollow noreferrer" class="picture">The plan</a>`,
		`<form action="/logout"><button>Go</button></form>safe`: `Gosafe`,
	} {
		embedded, err := Embed(models.HTML, content)
		require.NoError(t, err)
		assert.Equal(t, want, embedded)
	}
	deep, err := Embed(models.HTML, strings.Repeat("<div>", 5000))
	require.NoError(t, err)
	assert.NotContains(t, deep, "<div>")
}
