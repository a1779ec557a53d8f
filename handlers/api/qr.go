package api

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/people/login"
	"authcenter/services/people/qrlogin"
)

func (h Methods) mountQR(open Section) {
	phone := middleware.SignedIn()
	Register(open, Op{
		ID: "startQR", Route: "POST /auth/qr/start", Summary: "Get a QR code to sign in with", Access: middleware.Public(), Limit: router.Login,
		Description: "Show `qr_image`, keep `ticket` secret, and poll with it.",
	}, h.startQR)
	Register(open, Op{
		ID: "pollQR", Route: "POST /auth/qr/poll", Summary: "Collect the answer to a QR code", Access: middleware.Public(),
		Description: "200 with tokens once approved; 403 if refused; 404 once expired or collected.",
		Adjust: func(op *huma.Operation) {
			op.Responses = map[string]*huma.Response{
				"202":     {Description: "No answer yet: `status` is `waiting` or `scanned`."},
				"default": open.api.problemResponse(),
			}
		},
	}, h.pollQR)
	Register(open, Op{ID: "scanQR", Route: "POST /auth/qr/scan", Summary: "See which device shows a QR code", Access: phone}, h.scanQR)
	Register(open, Op{ID: "approveQR", Route: "POST /auth/qr/approve", Summary: "Sign that device in as me", Access: phone}, h.answerQR(true))
	Register(open, Op{ID: "refuseQR", Route: "POST /auth/qr/refuse", Summary: "Refuse that device", Access: phone}, h.answerQR(false))
}

// QRStarted is a code to show and the ticket behind it.
type QRStarted struct {
	Ticket    string `json:"ticket"`
	Code      string `json:"code"`
	URL       string `json:"url" doc:"The approval page, with code in its query."`
	Image     string `json:"qr_image" doc:"A PNG of url, as a data: address."`
	ExpiresIn int    `json:"expires_in" example:"120"`
}

func (h Methods) startQR(ctx context.Context, in *struct{ Body *InTenant }) (*Reply[QRStarted], error) {
	ticket, err := h.QR.Start(ctx, cmp.Or(in.Body, &InTenant{}).Tenant)
	if err != nil {
		return nil, err
	}
	shown, err := h.QR.Show(ticket)
	return &Reply[QRStarted]{QRStarted{Ticket: ticket, Code: shown.Code, URL: shown.URL, Image: shown.Image, ExpiresIn: int(qrlogin.Lifetime.Seconds())}}, err
}

// PollQRRequest asks for the answer.
type PollQRRequest struct {
	Ticket string `json:"ticket" minLength:"1" maxLength:"256"`
	Delivery
}

// QRAnswer has tokens once the status is approved.
type QRAnswer struct {
	Status qrlogin.Status `json:"status" enum:"waiting,scanned,approved"`
	*Tokens
}

type pollQROutput struct {
	Status    int
	SetCookie string `header:"Set-Cookie" hidden:"true"`
	Body      QRAnswer
}

func (h Methods) pollQR(ctx context.Context, in *signInInput[PollQRRequest]) (*pollQROutput, error) {
	out := &pollQROutput{Status: http.StatusAccepted}
	admitted, err := h.admit(ctx, in.Browser, in.Body.Delivery, func() (proof *login.Proof, err error) {
		out.Body.Status, proof, err = h.QR.Collect(ctx, in.Body.Ticket)
		return proof, err
	})
	if admitted != nil {
		out.Status, out.SetCookie, out.Body.Tokens = http.StatusOK, admitted.SetCookie, &admitted.Body
	}
	return out, err
}

// QRCode is the code in a scanned address.
type QRCode struct {
	Code string `json:"code" minLength:"1" maxLength:"256"`
}

// AskingDevice is what to show before an approval.
type AskingDevice struct {
	DeviceInfo models.DeviceInfo `json:"device_info"`
	AskedAt    time.Time         `json:"asked_at"`
}

func (h Methods) scanQR(ctx context.Context, in *struct{ Body QRCode }) (*Reply[AskingDevice], error) {
	asking := func(request *qrlogin.Request) AskingDevice { return AskingDevice{request.Device, request.AskedAt} }
	return Show(asking)(h.QR.Scan(ctx, middleware.Caller(ctx), in.Body.Code))
}

func (h Methods) answerQR(approve bool) func(context.Context, *struct{ Body QRCode }) (*Nothing, error) {
	return func(ctx context.Context, in *struct{ Body QRCode }) (*Nothing, error) {
		return nil, h.QR.Answer(ctx, middleware.Caller(ctx), in.Body.Code, approve)
	}
}
