package notify

import (
	_ "embed" // the HTML form of a letter
	"fmt"
	"html/template"
	"slices"
	"strings"
	"time"

	"authcenter/models"
	"authcenter/providers/mail"
)

// Topic is what a letter is about.
type Topic string

// The first four carry a link; the others are security notices.
const (
	VerifyAddress Topic = "verify_address"
	ChangeAddress Topic = "change_address"
	AddressTaken  Topic = "address_taken"
	ResetPassword Topic = "reset_password"

	PasswordChanged    Topic = "password_changed"
	AddressChangeAsked Topic = "address_change_asked"
	AddressChanged     Topic = "address_changed"
	PhoneChanged       Topic = "phone_changed"
	FactorsChanged     Topic = "factors_changed"
	IdentitiesChanged  Topic = "identities_changed"
	RecoveryCodeUsed   Topic = "recovery_code_used"
	SuspiciousUse      Topic = "suspicious_use"

	// Incident goes to those who watch over the installation.
	Incident Topic = "incident"
)

// Letter is a mail before it is worded. It holds no text that a user chose, so
// nobody can have us carry words of theirs to a stranger.
type Letter struct {
	To     string
	Topic  Topic
	Locale string
	Link   string
	// Lifetime is that of the link, if it has one.
	Lifetime time.Duration
	// At and IP say when and from where it was caused.
	At time.Time
	IP string
	// Facts describe an incident, a line each, in ids and fixed words.
	Facts []string
}

type wording struct{ subject, body, action string }

type phrasebook struct {
	topics                                      map[Topic]wording
	lifetime, minutes, hours, ignore, at, alarm string
}

var english = phrasebook{
	topics: map[Topic]wording{
		VerifyAddress:      {"Confirm your e-mail address", "Confirm that this address is yours to finish setting up your account.", "Confirm address"},
		ChangeAddress:      {"Confirm your new e-mail address", "Confirm that this address is yours to use it for your account.", "Confirm address"},
		AddressTaken:       {"You already have an account", "Someone tried to use this address for another account. If that was you, sign in to the account that you have, or reset its password.", "Sign in"},
		ResetPassword:      {"Reset your password", "Someone asked to reset the password of your account.", "Choose a new password"},
		PasswordChanged:    {"Your password was changed", "The password of your account was changed.", ""},
		AddressChangeAsked: {"A change of your e-mail address was asked for", "Someone signed in to your account asked to use another e-mail address for it. Nothing changes until that address is confirmed. Resetting your password cancels the request.", ""},
		AddressChanged:     {"Your e-mail address was changed", "Your account no longer uses this e-mail address.", ""},
		PhoneChanged:       {"Your phone number was changed", "The phone number of your account was changed or removed.", ""},
		FactorsChanged:     {"Your two-step verification was changed", "The authenticator app, passkeys or recovery codes of your account were changed.", ""},
		IdentitiesChanged:  {"Your linked accounts were changed", "An outside account was linked to yours, or unlinked from it.", ""},
		RecoveryCodeUsed:   {"A recovery code was used", "Someone signed in to your account with a recovery code.", ""},
		SuspiciousUse:      {"Unusual activity on your account", "Your account was used, or tried, in a way that is unusual for it.", ""},
		Incident:           {"Security incident", "A detection rule has raised an incident.", "See the incidents"},
	},
	lifetime: "The link works once, for %s.", minutes: "%d minutes", hours: "%d hours", ignore: "If you did not ask for this, ignore this message.",
	at: "Time and address: %s", alarm: "If this was neither you nor your administrator, reset your password and tell your administrator at once.",
}

var chinese = phrasebook{
	topics: map[Topic]wording{
		VerifyAddress:      {"请验证您的邮箱", "请确认此邮箱属于您，以完成账号设置。", "验证邮箱"},
		ChangeAddress:      {"请验证您的新邮箱", "请确认此邮箱属于您，以将它用于您的账号。", "验证邮箱"},
		AddressTaken:       {"您已有账号", "有人尝试将此邮箱用于另一个账号。如果是您本人，请登录已有账号，或重置它的密码。", "登录"},
		ResetPassword:      {"重置您的密码", "我们收到了重置您账号密码的请求。", "设置新密码"},
		PasswordChanged:    {"您的密码已修改", "您账号的密码已被修改。", ""},
		AddressChangeAsked: {"有人申请更换您的邮箱", "有人登录您的账号并申请更换邮箱。新邮箱通过验证后才会生效。重置密码即可取消此申请。", ""},
		AddressChanged:     {"您的邮箱已更换", "您的账号已不再使用此邮箱。", ""},
		PhoneChanged:       {"您的手机号已变更", "您账号的手机号已被更换或解绑。", ""},
		FactorsChanged:     {"您的两步验证已变更", "您账号的身份验证器、通行密钥或恢复码已变更。", ""},
		IdentitiesChanged:  {"您的关联账号已变更", "您的账号绑定或解绑了一个第三方账号。", ""},
		RecoveryCodeUsed:   {"恢复码已被使用", "有人使用恢复码登录了您的账号。", ""},
		SuspiciousUse:      {"您的账号有异常活动", "有人以不同寻常的方式使用或尝试登录您的账号。", ""},
		Incident:           {"安全事件", "一条检测规则触发了安全事件。", "查看安全事件"},
	},
	lifetime: "链接 %s内有效，且只能使用一次。", minutes: "%d 分钟", hours: "%d 小时", ignore: "如非本人操作，请忽略此邮件。",
	at: "时间和 IP 地址：%s", alarm: "如果这不是您本人或管理员的操作，请立即重置密码并联系管理员。",
}

//go:embed letter.html
var letterHTML string

var letterPage = template.Must(template.New("letter").Parse(letterHTML))

func (p phrasebook) span(lifetime time.Duration) string {
	if lifetime >= 2*time.Hour {
		return fmt.Sprintf(p.hours, lifetime/time.Hour)
	}
	return fmt.Sprintf(p.minutes, max(lifetime/time.Minute, 1))
}

func (l Letter) compose(brand string) (mail.Message, error) {
	phrases := english
	if l.Locale == models.Chinese {
		phrases = chinese
	}
	words, notes := phrases.topics[l.Topic], []string{phrases.ignore}
	if l.Topic == Incident {
		notes = l.Facts
	} else if l.Link == "" {
		notes = []string{fmt.Sprintf(phrases.at, strings.TrimSpace(l.At.Format("2006-01-02 15:04 UTC ")+l.IP)), phrases.alarm}
	} else if l.Lifetime > 0 {
		notes = []string{fmt.Sprintf(phrases.lifetime, phrases.span(l.Lifetime)), phrases.ignore}
	}
	var page strings.Builder
	err := letterPage.Execute(&page, map[string]any{
		"Locale": l.Locale, "Brand": brand, "Subject": words.subject, "Body": words.body, "Action": words.action, "Link": l.Link, "Notes": notes,
	})
	paragraphs := slices.DeleteFunc([]string{words.body, l.Link, strings.Join(notes, "\n"), brand}, func(text string) bool { return text == "" })
	return mail.Message{To: l.To, Subject: "[" + brand + "] " + words.subject, Text: strings.Join(paragraphs, "\n\n") + "\n", HTML: page.String()}, err
}
