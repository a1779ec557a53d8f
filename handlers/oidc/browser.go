package oidc

import (
	"errors"
	"net/http"

	"authcenter/handlers/pages"
	"authcenter/models"
	"authcenter/services/sso/oauth"
	"authcenter/services/tokens/session"
)

func (p Provider) authorize(v *pages.Visit) error {
	request := v.Request.Form
	oauth.DropEmpty(request)
	app, err := p.OAuth.ReturnAddress(v.Context(), request)
	if refused, ok := errors.AsType[*oauth.Error](err); ok {
		return v.RefuseLink(refused.Error())
	} else if err != nil {
		return err
	}
	signIn, err := v.SignedIn()
	if err != nil {
		return err
	}
	code, err := p.OAuth.Authorize(v.Context(), app, request, signIn)
	if needed, ok := errors.AsType[*oauth.SignInNeeded](err); ok {
		return v.AskToSignIn(pages.Journey{Next: authorizePath + "?" + needed.Request.Encode(), ClientID: app.ClientID, Hint: v.Journey.Hint, Fresh: needed.Fresh})
	}
	answer := map[string]string{"iss": p.Config.Server.URL(), "state": request.Get("state")}
	if refused, ok := errors.AsType[*oauth.Error](err); ok {
		answer["error"], answer["error_description"] = refused.Code, refused.Description
	} else if err != nil {
		return err
	} else {
		answer["code"] = code
	}
	if oauth.PostsBack(request) {
		return v.Render(http.StatusOK, "form-post", map[string]any{"Action": request.Get("redirect_uri"), "Fields": answer})
	}
	return v.Redirect(models.WithQuery(request.Get("redirect_uri"), answer))
}

func (p Provider) showDevice(v *pages.Visit) error {
	if v.Query("user_code") == "" {
		return v.Render(http.StatusOK, "device", "")
	}
	return p.withDevice(v, v.Query("user_code"), func(request *oauth.DeviceRequest, signIn *session.Caller) error {
		if err := p.Sessions.MayEnter(v.Context(), signIn, request.App); err != nil {
			return err
		}
		return v.Render(http.StatusOK, "device-approve", map[string]any{"Request": request, "User": signIn.User})
	})
}

func (p Provider) answerDevice(v *pages.Visit) error {
	return p.withDevice(v, v.Form("user_code"), func(request *oauth.DeviceRequest, signIn *session.Caller) error {
		approve, notice := v.Form("answer") == "approve", pages.Notice{ID: "device_denied", Name: request.App.Name}
		if err := p.OAuth.AnswerDevice(v.Context(), request, signIn, approve); err != nil {
			return err
		}
		if approve {
			notice.ID = "device_approved"
		}
		return v.Notify(http.StatusOK, notice)
	})
}

// withDevice runs a step once the code is good and the browser is signed in to the application's tenant.
func (p Provider) withDevice(v *pages.Visit, userCode string, step func(*oauth.DeviceRequest, *session.Caller) error) error {
	request, err := p.OAuth.FindDevice(v.Context(), userCode)
	if err != nil {
		return v.Retry("device", userCode, err)
	}
	signIn, err := v.SignedIn()
	if err != nil {
		return err
	}
	journey := pages.Journey{
		Next: models.WithQuery(devicePath, map[string]string{"user_code": request.UserCode, "ui_locales": v.Journey.Locale}), ClientID: request.App.ClientID,
	}
	if signIn == nil || signIn.Tenant.ID != request.App.TenantID {
		return v.AskToSignIn(journey)
	}
	if err = step(request, signIn); errors.Is(err, models.PermissionDenied) {
		return v.RefuseEntry(request.App.Name, signIn.User, journey)
	}
	return err
}
