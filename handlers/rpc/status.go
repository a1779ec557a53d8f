package rpc

import (
	"maps"
	"net/http"
	"strings"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/protoadapt"
	"google.golang.org/protobuf/types/known/durationpb"

	"authcenter/middleware/problem"
	"authcenter/models"
)

func codeOf(code models.Code) codes.Code {
	switch code {
	case models.Conflict:
		return codes.AlreadyExists
	case models.UserLimitExceeded, models.QuotaExceeded:
		return codes.ResourceExhausted
	}
	switch problem.StatusOf(code) {
	case http.StatusBadRequest:
		return codes.InvalidArgument
	case http.StatusUnauthorized:
		return codes.Unauthenticated
	case http.StatusForbidden:
		return codes.PermissionDenied
	case http.StatusNotFound:
		return codes.NotFound
	case http.StatusConflict, http.StatusLocked:
		return codes.FailedPrecondition
	case http.StatusRequestEntityTooLarge, http.StatusTooManyRequests:
		return codes.ResourceExhausted
	case http.StatusServiceUnavailable:
		return codes.Unavailable
	}
	return codes.Internal
}

// statusOf is the one place where a problem becomes a gRPC error.
func statusOf(failure *problem.Problem, retryAfter time.Duration) error {
	extras := map[string]string{
		"request_id": failure.RequestID, "mfa_token": failure.MFAToken, "methods": strings.Join(failure.Methods, " "), "password_token": failure.PasswordToken,
	}
	maps.DeleteFunc(extras, func(_, value string) bool { return value == "" })
	details := []protoadapt.MessageV1{&errdetails.ErrorInfo{Reason: string(failure.Code), Domain: "authcenter", Metadata: extras}}
	if len(failure.Errors) > 0 {
		fields := &errdetails.BadRequest{}
		for _, bad := range failure.Errors {
			fields.FieldViolations = append(fields.FieldViolations, &errdetails.BadRequest_FieldViolation{Field: bad.Field, Description: bad.Message})
		}
		details = append(details, fields)
	}
	if retryAfter > 0 {
		details = append(details, &errdetails.RetryInfo{RetryDelay: durationpb.New(retryAfter)})
	}
	plain := status.New(codeOf(failure.Code), string(failure.Code)+": "+failure.Detail)
	if detailed, err := plain.WithDetails(details...); err == nil {
		return detailed.Err()
	}
	return plain.Err()
}

func invalid(field, message string) error {
	bad := models.InvalidParams.Field(field, "%s", message)
	return statusOf(&problem.Problem{Code: bad.Code, Detail: bad.Detail, Errors: bad.Fields}, 0)
}
