package mail

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	gomail "github.com/wneessen/go-mail"
)

var (
	// enhancedStatus (RFC 3463) is looked for in the text, since servers give one without announcing that they do.
	enhancedStatus = regexp.MustCompile(`[ "#]([45]\.\d{1,3}\.\d{1,3})(?:[ ")]|$)`)
	aboutUs        = regexp.MustCompile(`(?i)relay|sender|authenticat|spam|block|denied|policy`)
	// deadRecipient lacks 5.1.0, 5.1.7 and 5.1.8, which are about the sender.
	deadRecipient = []string{"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"}
)

func replyOf(refusal *gomail.SendError) (text, enhanced string) {
	text, _, _ = strings.Cut(refusal.Error(), ", affected ")
	if found := enhancedStatus.FindStringSubmatch(text); found != nil {
		enhanced = found[1]
	}
	return text, enhanced
}

// noSuchMailbox tells a dead recipient from a refusal of us, which an admin can mend. Servers give both in reply to RCPT.
func noSuchMailbox(refusal *gomail.SendError) bool {
	if refusal.Reason != gomail.ErrSMTPRcptTo || refusal.ErrorCode() < 550 {
		return false
	}
	text, enhanced := replyOf(refusal)
	if enhanced != "" && enhanced != "5.0.0" {
		return slices.Contains(deadRecipient, enhanced)
	}
	return refusal.ErrorCode() <= 551 && !aboutUs.MatchString(text)
}

// Status is the server's refusal of a message in codes, such as "553 5.7.1". It is empty for any other failure.
func Status(err error) string {
	refusal, ok := errors.AsType[*gomail.SendError](err)
	if !ok || refusal.ErrorCode() == 0 {
		return ""
	}
	_, enhanced := replyOf(refusal)
	return strings.TrimSpace(strconv.Itoa(refusal.ErrorCode()) + " " + enhanced)
}
