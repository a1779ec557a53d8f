// Package threat applies the detection rules to audit events as they are stored,
// raises incidents, and responds to them. Counts and habits are in the store, so all instances share them.
package threat

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/internal/grace"
	"authcenter/models"
	"authcenter/providers/geoip"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/jobs"
	"authcenter/services/platform/notify"
	"authcenter/services/tokens/session"
)

const (
	queueSize = 5000
	// drainTime is how long the events that wait at shutdown are still judged.
	drainTime = 5 * time.Second
)

// Deps are what a Service is built from.
type Deps struct {
	Store    *repository.Store
	Audit    *audit.Recorder
	Authz    *authz.Service
	Sessions *session.Service
	Jobs     *jobs.Queue
	Mailer   *notify.Mailer
	Config   *config.Config
	Clock    models.Clock
	Log      logrus.FieldLogger
}

// Service detects and responds.
type Service struct {
	store    *repository.Store
	audit    *audit.Recorder
	authz    *authz.Service
	sessions *session.Service
	jobs     *jobs.Queue
	mailer   *notify.Mailer
	config   *config.Config
	clock    models.Clock
	log      logrus.FieldLogger

	// Failures have a queue of their own, so that a flood of them delays no other rule.
	failures, others chan audit.Stored
	missed           atomic.Int64
	// atlas is nil without threats.geoip_file.
	atlas atomic.Pointer[geoip.Atlas]
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	s := &Service{
		store: deps.Store, audit: deps.Audit, authz: deps.Authz, sessions: deps.Sessions, jobs: deps.Jobs,
		mailer: deps.Mailer, config: deps.Config, clock: deps.Clock, log: deps.Log,
		failures: make(chan audit.Stored, queueSize), others: make(chan audit.Stored, queueSize),
	}
	deps.Audit.Observe(s.sort)
	deps.Jobs.Handle(respondJob, s.respond)
	return s
}

// OpenAtlas reads threats.geoip_file, if it is set. Only a server needs it, so a command never fails for it.
func (s *Service) OpenAtlas() error {
	if path := s.config.Threats.GeoIPFile; path != "" {
		atlas, err := geoip.Open(path)
		if err != nil {
			return fmt.Errorf("threats.geoip_file: %w", err)
		}
		s.atlas.Store(atlas)
	}
	return nil
}

func (s *Service) sort(events []audit.Stored) {
	for _, event := range events {
		queue := s.others
		if failedSignIn(event) {
			queue = s.failures
		} else if s.judgeOf(event) == nil {
			continue
		}
		select {
		case queue <- event:
		default:
			s.missed.Add(1)
		}
	}
}

// Missed counts the events that no rule saw, because the detector was behind or the store away.
func (s *Service) Missed() int64 { return s.missed.Load() }

func failedSignIn(event audit.Stored) bool {
	return event.Is(audit.AuthLogin) && event.Outcome == models.Failure
}

type judge func(context.Context, audit.Stored) error

func (s *Service) judgeOf(event audit.Stored) judge {
	switch {
	case event.Is(audit.AuthLogin):
		return s.judgeSignIn
	case event.Is(audit.SessionReuse, audit.SSOCodeReuse):
		return s.judgeReuse
	case mayGrant(event):
		return s.judgeGrant
	}
	return nil
}

// Run judges events until ctx ends, and then those that still wait.
func (s *Service) Run(ctx context.Context) {
	judging, cancel := grace.Period(ctx, drainTime)
	defer cancel()
	var running sync.WaitGroup
	running.Go(func() {
		drain(ctx, s.failures, func(events []audit.Stored) { s.note(s.judgeFailures(judging, events), len(events)) })
	})
	drain(ctx, s.others, func(events []audit.Stored) {
		for _, event := range events {
			s.note(s.judgeOf(event)(judging, event), 1)
		}
	})
	running.Wait()
}

// drain passes on all that waits in a queue at once, until ctx has ended and the queue is empty.
func drain(ctx context.Context, queue chan audit.Stored, judge func([]audit.Stored)) {
	for ctx.Err() == nil || len(queue) > 0 {
		select {
		case first := <-queue:
			events := []audit.Stored{first}
			for range len(queue) {
				events = append(events, <-queue)
			}
			judge(events)
		case <-ctx.Done():
		}
	}
}

func (s *Service) note(err error, events int) {
	if err != nil && !errors.Is(err, models.NotFound) {
		s.missed.Add(int64(events))
		s.log.WithError(err).WithField("count", events).Error("audit events could not be checked for threats")
	}
}

func (s *Service) judgeReuse(ctx context.Context, event audit.Stored) error {
	details := maps.Clone(event.Details)
	details["action"] = event.Action
	return s.raise(ctx, finding{rule: models.RefreshReuse, event: event, user: event.TargetID, details: details})
}
