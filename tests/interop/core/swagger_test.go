//go:build interop

package core_test

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"authcenter/tests/browser"
	"authcenter/tests/harness"
)

func TestSwaggerUIsExamplesAndAuthorizeButtonWork(t *testing.T) {
	listener := harness.Listen(t)
	public := "http://localhost:" + harness.Port(listener) + "/auth"
	s := harness.Embedded(t).StartOn(listener, harness.Settings{"server.public_url": public})
	b := browser.New(t)
	b.Do(chromedp.Navigate(public + "/swagger/"))
	execute := func(operation, status string) gjson.Result {
		block := `.opblock[id$="-` + operation + `"] `
		// By script, since the page scrolls by itself, and a pointer could miss.
		for _, control := range []string{".opblock-summary-control", "button.execute"} {
			b.Do(chromedp.WaitVisible(chromedp.CSS(block + control)))
			browser.Read(b, chromedp.Evaluate[bool]("document.querySelector('"+block+control+"').click(), true"))
		}
		reply := block + ".live-responses-table tbody "
		body := browser.Read(b, chromedp.Text(chromedp.CSS(reply+".highlight-code pre")))
		assert.Contains(t, browser.Read(b, chromedp.Text(chromedp.CSS(reply+".response-col_status"))), status, body)
		return gjson.Parse(body)
	}
	execute("register", "201")
	execute("login", "200")
	assert.Equal(t, "lilei", execute("getMe", "200").Get("username").String())
	b.Do(
		chromedp.Click(chromedp.CSS(".auth-wrapper button.authorize")), chromedp.Click(chromedp.CSS(".auth-btn-wrapper button:not(.btn-done)")),
		chromedp.Click(chromedp.CSS(".auth-container input")),
	)
	// Pasted, since the page draws itself again at every key.
	browser.Read(b, chromedp.Evaluate[bool](`document.execCommand("insertText", false, 'Bearer "`+s.Admin().Token+`",')`))
	b.Do(
		chromedp.Click(chromedp.CSS(".auth-container button.authorize")), chromedp.Click(chromedp.CSS(".auth-container button.btn-done")),
	)
	assert.EqualValues(t, 2, execute("listUsers", "200").Get("total").Int())
	// The form goes as it stands, so it must have no field of another grant filled in.
	assert.Equal(t, "invalid_client", execute("getToken", "401").Get("error").Str)
	assert.NotContains(t, browser.Read(b, chromedp.Text(chromedp.CSS(`.opblock[id$="-getToken"] .curl-command`))), "=string")
	b.Do(chromedp.Click(chromedp.CSS(".information-container summary")))
	assert.Contains(t, browser.Read(b, chromedp.Text(chromedp.CSS(".information-container table"))), "TOKEN_EXPIRED")
	b.Screenshot("swagger")
}
