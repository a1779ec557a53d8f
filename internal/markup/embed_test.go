package markup

import (
	"fmt"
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

func TestAShortTextCannotGrowHuge(t *testing.T) {
	var unclosed strings.Builder
	for i := range 100 {
		fmt.Fprintf(&unclosed, "<b id=a%d>", i)
	}
	long := strings.Repeat("x", 10_000)
	for name, content := range map[string]string{
		"formatting left open":    "<p>" + unclosed.String() + strings.Repeat("<p>x", 2000),
		"closed in a wrong order": "<p>" + unclosed.String() + "<table>" + strings.Repeat("</b>", 100) + "</table>" + strings.Repeat("<p>x", 2000),
		"a long link left open":   `<p><a href="/` + long + `">` + strings.Repeat("<p>x", 2000),
		"a reference":             "[a]: /" + long + "\n\n" + strings.Repeat("[a]\n\n", 2000),
		"a reference to an image": "[a]: /a '" + long + "'\n\n" + strings.Repeat("![a]\n\n", 2000),
		"a table of short rows":   strings.Repeat("a|", 600) + "\n" + strings.Repeat("-|", 600) + "\n" + strings.Repeat("a\n", 600),
		"such a table in a quote": "> " + strings.Repeat("a|", 600) + "\n> " + strings.Repeat(":-|", 600) + "\n" + strings.Repeat("> a\n", 600),
	} {
		embedded, err := Embed(models.Markdown, content)
		require.NoError(t, err)
		assert.True(t, strings.HasPrefix(embedded, "<pre>") && len(embedded) < 4*len(content), "%s: %d bytes", name, len(embedded))
	}
}

func TestALongOrdinaryTextKeepsItsFormatting(t *testing.T) {
	section := "## Step\n\nRun **this `now`**, then [![that](/a.png)][site].\n\n| a | b | c |\n|---|---|---|\n| 1 | *2* | 3 |\n\n<ul><li><b>one<br>more</b><li>two</ul>\n\n"
	embedded, err := Embed(models.Markdown, strings.Repeat(section, 1<<20/len(section))+"[site]: https://example.com")
	require.NoError(t, err)
	assert.True(t, strings.HasPrefix(embedded, "<h2>Step</h2>"))
}
