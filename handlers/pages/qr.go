package pages

import (
	"errors"
	"html/template"
	"net/http"
	"strings"

	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/people/qrlogin"
	"authcenter/services/tokens/session"
)

// qrCookie holds the ticket, so that only the browser that asked can collect the session.
const (
	qrCookie = "authcenter_qr"
	qrPage   = "/login/qr"
)

func (h Methods) mountQR(site *Site) {
	on := site.Config.SignIn.QR
	site.Get(qrPage, router.Login, whenOn(on, h.showQR))
	site.Get(qrPage+"/status", router.Global, whenOn(on, h.qrStatus))
	site.Post(qrPage, router.Global, whenOn(on, h.collectQR))
	site.Get(qrlogin.ApprovalPage, router.Global, whenOn(on, h.onPhone(h.askApproval)))
	site.Post(qrlogin.ApprovalPage, router.Global, whenOn(on, h.onPhone(h.answerQR)))
}

// drawn lets a template show an image that we made ourselves.
func drawn(dataURL string) template.URL { return template.URL(dataURL) } //nolint:gosec // base64 from our own encoder

func (h Methods) showQR(v *Visit) error {
	tenant, err := v.Tenant()
	if err != nil {
		return err
	}
	ticket, err := h.QR.Start(v.Context(), tenant)
	if err != nil {
		return err
	}
	v.SetCookie(qrCookie, ticket, 0)
	return h.renderQR(v, ticket)
}

func (h Methods) renderQR(v *Visit, ticket string) error {
	shown, err := h.QR.Show(ticket)
	if err != nil {
		return err
	}
	return v.Render(http.StatusOK, "qr", map[string]any{"Image": drawn(shown.Image), "Early": v.Request.Method == http.MethodPost})
}

func (h Methods) qrStatus(v *Visit) error {
	status, err := h.QR.Status(v.Context(), v.Cookie(qrCookie))
	if errors.Is(err, models.NotFound) {
		status = "ended"
	} else if err != nil {
		return err
	}
	v.gin.JSON(http.StatusOK, map[string]any{"status": status})
	return nil
}

func (h Methods) collectQR(v *Visit) error {
	_, proof, err := h.QR.Collect(v.Context(), v.Cookie(qrCookie))
	switch {
	case err != nil:
		return v.deadEnd(err, qrPage)
	case proof == nil:
		return h.renderQR(v, v.Cookie(qrCookie))
	}
	return h.admit(v, proof)
}

// onPhone has the person sign in to the code's tenant first.
func (h Methods) onPhone(handler ownHandler) Handler {
	return func(v *Visit) error {
		request, err := h.QR.Peek(v.Context(), v.Query("code"))
		if err != nil {
			return v.deadEnd(err, "/home")
		}
		caller, err := v.SignedIn()
		if err != nil {
			return err
		}
		if caller == nil || caller.Tenant.Name != request.Tenant {
			return v.AskToSignIn(Journey{Tenant: request.Tenant, Next: approvalOf(v)})
		}
		return handler(v, caller)
	}
}

func approvalOf(v *Visit) string {
	return models.WithQuery(qrlogin.ApprovalPage, map[string]string{"code": v.Query("code"), "ui_locales": v.Journey.Locale})
}

func (h Methods) askApproval(v *Visit, caller *session.Caller) error {
	request, err := h.QR.Scan(v.Context(), caller, v.Query("code"))
	if err != nil {
		return v.deadEnd(err, "/home")
	}
	return v.Render(http.StatusOK, "qr-approve", map[string]any{
		"User": caller.User, "Action": approvalOf(v), "Device": DeviceName(request.Device.UserAgent), "IP": request.Device.IP,
		"Elsewhere": request.Device.IP != models.OriginOf(v.Context()).IP,
	})
}

func (h Methods) answerQR(v *Visit, caller *session.Caller) error {
	approve, notice := v.Form("answer") == "approve", "qr_refused"
	if err := h.QR.Answer(v.Context(), caller, v.Query("code"), approve); err != nil {
		return v.deadEnd(err, "/home")
	}
	if approve {
		notice = "qr_approved"
	}
	return v.Notify(http.StatusOK, Notice{ID: notice})
}

// DeviceName uses only words of ours: the asker writes the user agent, and could put a lure in it.
func DeviceName(userAgent string) string {
	var words []string
	for _, family := range [][][2]string{
		{{"MicroMessenger", "WeChat"}, {"Edg", "Edge"}, {"Firefox", "Firefox"}, {"Chrome", "Chrome"}, {"Safari", "Safari"}},
		{{"Windows", "Windows"}, {"Android", "Android"}, {"iPhone", "iPhone"}, {"iPad", "iPad"}, {"Mac OS", "macOS"}, {"CrOS", "ChromeOS"}, {"Linux", "Linux"}},
	} {
		for _, member := range family {
			if strings.Contains(userAgent, member[0]) {
				words = append(words, member[1])
				break
			}
		}
	}
	return strings.Join(words, " · ")
}
