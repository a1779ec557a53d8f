// Package notify writes to people by e-mail, through the durable queue.
package notify

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/mail"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/jobs"
	"authcenter/services/platform/keys"
)

const (
	sendJob = "mail.send"
	// noticePatience is how long a letter without a link of limited life is retried.
	noticePatience = 72 * time.Hour
)

// Deps are what a Mailer is built from.
type Deps struct {
	// Sender is nil if mail is not set up.
	Sender   mail.Sender
	Brand    string
	Jobs     *jobs.Queue
	Counters repository.Counters
	// Sealer keeps the links of waiting letters from whoever can read the store.
	Sealer *keys.Sealer
	Audit  *audit.Recorder
	Config *config.Config
	Clock  models.Clock
	Log    logrus.FieldLogger
}

// Mailer queues letters and delivers them.
type Mailer struct {
	// sender is nil if mail is not set up.
	sender   mail.Sender
	brand    string
	jobs     *jobs.Queue
	counters repository.Counters
	sealer   *keys.Sealer
	audit    *audit.Recorder
	config   *config.Config
	clock    models.Clock
	log      logrus.FieldLogger
}

// NewMailer returns a finished Mailer.
func NewMailer(deps Deps) *Mailer {
	m := &Mailer{
		sender: deps.Sender, brand: deps.Brand, jobs: deps.Jobs, counters: deps.Counters, sealer: deps.Sealer,
		audit: deps.Audit, config: deps.Config, clock: deps.Clock, log: deps.Log,
	}
	deps.Jobs.Handle(sendJob, m.deliver)
	return m
}

// Allow counts a request to have a link sent to an address. It does not depend on
// whose the address is, and counts each client apart, so nobody uses up another's share.
func (m *Mailer) Allow(ctx context.Context, address string) error {
	if m.sender == nil {
		return models.PermissionDenied.New("This server cannot send e-mail. Ask an admin for help.").Because("method_off")
	}
	if !m.config.RateLimit.Enabled {
		return nil
	}
	asked, err := m.counters.Add(ctx, models.SystemTenant, "mail:"+models.OriginOf(ctx).Network()+" "+address, 1, time.Hour)
	if err == nil && asked.Count > m.config.Mail.HourlyLimit {
		return models.RateLimited.New("Too many messages were asked for. Look in the spam folder, or try again later.").After(asked.ExpiresAt.Sub(m.clock.Now())).Because("too_many_mails")
	}
	return err
}

// Send queues a letter, by default in the language of the request.
func (m *Mailer) Send(ctx context.Context, tenant models.ID, letter Letter) error {
	if m.sender == nil || letter.To == "" {
		return nil
	}
	letter.Locale = cmp.Or(letter.Locale, Language(ctx), m.config.Locale)
	letter.At, letter.IP = m.clock.Now(), models.OriginOf(ctx).IP
	encoded, err := json.Marshal(letter)
	if err != nil {
		return err
	}
	sealed := base64.StdEncoding.EncodeToString(m.sealer.Seal(encoded, string(tenant)))
	return m.jobs.Enqueue(ctx, tenant, sendJob, map[string]string{"topic": string(letter.Topic), "letter": sealed})
}

// Notify tells a user of a change that has been made. That change stands even if this fails.
func (m *Mailer) Notify(ctx context.Context, user *models.User, topic Topic) {
	// Not in the request's language: an intruder would pick one that the owner cannot read.
	letter := Letter{To: user.Email, Topic: topic, Locale: cmp.Or(user.Locale, m.config.Locale)}
	if err := m.Send(context.WithoutCancel(ctx), user.TenantID, letter); err != nil {
		m.log.WithError(err).WithFields(logrus.Fields{"user_id": user.ID, "topic": topic}).Error("a security notice could not be queued")
	}
}

func (m *Mailer) deliver(ctx context.Context, job *models.Job) error {
	letter, err := m.unseal(job)
	// The tenant's admins get the server's codes. Its words may name hosts, and are for the log.
	record := func(reason error, retried bool) {
		m.audit.Record(ctx, audit.Event{Tenant: job.TenantID, Action: audit.MailFail, Outcome: models.Failure, TargetName: letter.To, Details: map[string]string{
			"topic": job.Payload["topic"], "status": cmp.Or(mail.Status(reason), "none"), "retried": strconv.FormatBool(retried),
		}})
	}
	giveUp := func(reason error) error {
		record(reason, false)
		m.log.WithError(reason).WithFields(logrus.Fields{"job": job.ID, "topic": job.Payload["topic"]}).Error("a mail was not delivered and will not be retried")
		return nil
	}
	if err != nil {
		return giveUp(err)
	}
	if m.sender == nil || m.clock.Now().Sub(letter.At) > cmp.Or(letter.Lifetime, noticePatience) {
		return giveUp(errors.New("it could not be sent in time"))
	}
	message, err := letter.compose(m.brand)
	if err == nil {
		err = m.sender.SendMail(ctx, message)
	}
	if errors.Is(err, mail.ErrUndeliverable) {
		return giveUp(err)
	}
	if err != nil && job.LastError == "" && ctx.Err() == nil {
		record(err, true)
	}
	return err
}

func (m *Mailer) unseal(job *models.Job) (letter Letter, err error) {
	encoded, err := base64.StdEncoding.DecodeString(job.Payload["letter"])
	if err == nil {
		encoded, _, err = m.sealer.Open(encoded, string(job.TenantID))
	}
	if err == nil {
		err = json.Unmarshal(encoded, &letter)
	}
	return letter, err
}
