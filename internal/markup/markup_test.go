package markup

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"

	"authcenter/models"
)

func TestRenderedContentRunsNothing(t *testing.T) {
	for _, content := range []string{
		`<script>alert(1)</script>`, `<img src=x onerror=alert(1)>`, `<a href=" JaVaScRiPt:alert(1)">x</a>`, `[x](javascript:alert(1))`,
		`![x](data:text/html;base64,PHNjcmlwdD4=)`, `<svg onload=alert(1)><math><style><img src=x onerror=alert(1)>`, `<iframe src="/login"></iframe>`,
		`<form action="/me"><input name=a><button>x</button></form>`, `<p style="position:fixed">x</p>`, `<base href="/x"><meta http-equiv=refresh content=0>`,
		"```\"><script>\nx\n```", `</pre><script>alert(1)</script>`, `[x](&#106;avascript:alert(1))`,
	} {
		for _, contentType := range []string{models.Markdown, models.HTML, models.Plain} {
			rendered, err := Render(contentType, content)
			require.NoError(t, err)
			for tokens := html.NewTokenizer(strings.NewReader(rendered)); tokens.Next() != html.ErrorToken; {
				token := tokens.Token()
				if token.Type != html.TextToken {
					assert.Contains(t, []string{"p", "a", "img", "pre", "code"}, token.Data, rendered)
				}
				for _, attribute := range token.Attr {
					assert.Contains(t, []string{"src", "href", "alt", "rel"}, attribute.Key, rendered)
					assert.NotContains(t, attribute.Val, ":", rendered)
				}
			}
		}
	}
}

func TestRenderKeepsFormatting(t *testing.T) {
	rendered, err := Render(models.Markdown, "# 标题\n\n| a |\n|--:|\n| ~~b~~ |\n\n```go\nx < y\n```\n\nhttps://example.com")
	require.NoError(t, err)
	for _, part := range []string{"<h1>标题</h1>", `<td align="right"><del>b</del>`, `<code class="language-go">x &lt; y`, `<a href="https://example.com"`} {
		assert.Contains(t, rendered, part)
	}
}

func TestOnlyCostlyMarkdownIsShownAsPlainText(t *testing.T) {
	ordinary := "## Step\n\n" + strings.Repeat("Run **this**, then [that](https://example.com) with `go_test`. ", 5) + "\n\n- one\n  - two\n\n"
	for name, markdown := range map[string]string{
		"the longest ordinary text": strings.Repeat(ordinary, 2<<20/len(ordinary)),
		"one long line of code":     "```json\n" + strings.Repeat(`{"a_b":["c_d"]},`, 10_000) + "\n```",
		"a table of code":           "| a | b |\n|-|-|\n" + strings.Repeat("| `a_b_c` | `d_e_f_g_h_i` |\n", 5000),
		"a long list":               strings.Repeat("- **Step**: run `go_test`, see [it](https://example.com)\n", 5000),
	} {
		converted, err := convert(markdown)
		require.NoError(t, err)
		assert.NotNil(t, converted, name)
	}
	for _, unit := range []string{">", "[a](", "*a_ ", "*a_\n", "1. ", "[a]: b\n", "`a` *b* *c*\n\n", "> ```\n[a](", "a|\n-|\n`\\|`\n\n"} {
		rendered, err := Render(models.Markdown, strings.Repeat(unit, 100_000)+"<script>")
		require.NoError(t, err)
		assert.True(t, strings.HasPrefix(rendered, "<pre>") && strings.HasSuffix(rendered, "&lt;script&gt;</pre>"), unit)
	}
}

func TestMarkdownAsPeopleWriteIt(t *testing.T) {
	for markdown, want := range map[string]string{
		"**注意：**先备份，这是**“重点”**内容":                 "<p><strong>注意：</strong>先备份，这是<strong>“重点”</strong>内容</p>",
		"*「斜体」*和~~（旧的）~~文字":                       "<p><em>「斜体」</em>和<del>（旧的）</del>文字</p>",
		"**粗*斜*粗**，二 * 三 * 四，末尾*":                 "<p><strong>粗<em>斜</em>粗</strong>，二 * 三 * 四，末尾*</p>",
		"需要1~3天，或5~7天":                            "<p>需要1~3天，或5~7天</p>",
		"a**\"b\"**c, snake_case_name, _it_":      "<p>a**&#34;b&#34;**c, snake_case_name, <em>it</em></p>",
		"A List<String> in <b>bold</b><!-- x -->": "<p>A List&lt;String&gt; in <b>bold</b></p>",
		"- [ ] 备份\n- [x] 通知":                      "<ul>\n<li>☐ 备份</li>\n<li>☑ 通知</li>\n</ul>",
	} {
		rendered, err := Render(models.Markdown, markdown)
		require.NoError(t, err)
		assert.Equal(t, want, strings.TrimSpace(rendered))
	}
}
