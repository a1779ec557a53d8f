package console

import (
	"strconv"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
)

func (t *table) overview() {
	front := t.get("/admin", configure, (*request).overview)
	t.post("/admin/reconcile", configure, func(r *request) error {
		return r.done(r.Sync.ReconcileOnRecord(r.ctx, r.tenant, r.Audit), "reconciling", "/admin")
	}, front)
}

// chart is one count, day by day, with the message chart.NAME.
type chart struct {
	Name        string
	Bars        []bar
	Total, Top  int64
	First, Last time.Time
}

// bar stands in a drawing that is 100 high, and 10 wide for each day.
type bar struct {
	Date      time.Time
	Count     int64
	X, Height int64
}

// Y is the bar's upper edge.
func (b bar) Y() int64 { return 100 - b.Height }

// Width is that of the drawing.
func (c chart) Width() int { return 10 * len(c.Bars) }

// Middle is the count at half the drawing's height.
func (c chart) Middle() int64 { return c.Top / 2 }

// roundUp is the least of 2, 4, 6, 8, 10, 20, 30 and so on to 100, 200, 300 and so on, that is no less than n. Each has a whole half.
func roundUp(n int64) int64 {
	step := int64(2)
	for power := int64(10); n > power; power *= 10 {
		step = power
	}
	return max(1, (n+step-1)/step) * step
}

func chartOf(name string, days []audit.Day, count func(audit.Day) int64) chart {
	c := chart{Name: name, First: days[0].Date, Last: days[len(days)-1].Date}
	for _, day := range days {
		c.Total, c.Top = c.Total+count(day), max(c.Top, roundUp(count(day)))
	}
	for i, day := range days {
		// Rounded up, so that one event among thousands still shows.
		c.Bars = append(c.Bars, bar{Date: day.Date, Count: count(day), X: int64(10 * i), Height: (100*count(day) + c.Top - 1) / c.Top})
	}
	return c
}

func chartsOf(days []audit.Day) []chart {
	return []chart{
		chartOf("sign_ins", days, func(day audit.Day) int64 { return day.SignIns }),
		chartOf("failures", days, func(day audit.Day) int64 { return day.Failures }),
		chartOf("lockouts", days, func(day audit.Day) int64 { return day.Lockouts }),
	}
}

func (r *request) overview() error {
	span := choice(r.query, "days", "14", "30", "90")
	count, _ := strconv.Atoi(span)
	end := r.Clock.Now().Truncate(models.Day).Add(models.Day)
	days, err := r.Audit.Daily(r.ctx, r.actor.Tenant, repository.Period{From: end.AddDate(0, 0, -count), To: end})
	if err != nil {
		return err
	}
	open, err := r.Threats.List(r.ctx, r.tenant, repository.IncidentFilter{Status: models.Open}, repository.ListQuery{Page: 1, PageSize: 5})
	if err != nil {
		return err
	}
	backlog, err := r.Sync.Backlog(r.ctx, r.tenant)
	if err != nil {
		return err
	}
	quotas, err := r.quotasOf(r.actor.Tenant)
	if err != nil {
		return err
	}
	return r.show("overview", data{"Span": span, "Charts": chartsOf(days), "Incidents": open, "Backlog": backlog, "Quotas": quotas})
}
