package store

import (
	"cmp"
	"context"
	"math"
	"time"

	"project-mcp/internal/forecast"
	"project-mcp/internal/model"
)

// How many entries a forecast's lists have.
const (
	mostOnCriticalPath = 100
	mostPersonWaits    = 20
)

// forecastData is all that a forecast reads. The simulation runs after the read, and so holds no connection.
type forecastData struct {
	input forecast.Input
	// items has the item of each of input's tasks.
	items  []*forecastItem
	policy model.Policy
	// out is the answer, as far as it needs no simulation.
	out model.Forecast
}

// Forecast says when the unfinished work of a milestone, of an item or of the scope will land.
func (s *Store) Forecast(ctx context.Context, by model.Caller, request model.ForecastRequest) (model.Forecast, error) {
	if request.MilestoneID != "" && request.ParentID != "" {
		return model.Forecast{}, model.Errorf(model.Invalid, "Give milestoneId or parentId, not both.")
	}
	if request.Workers < 0 || request.Workers > model.MaxForecastWorkers {
		return model.Forecast{}, model.Errorf(model.Invalid, "workers must be from 1 to %d, not %d.", model.MaxForecastWorkers, request.Workers)
	}
	data, err := read(ctx, s, by, func(v *view) (*forecastData, error) { return v.forecastData(request) })
	if err != nil {
		return model.Forecast{}, err
	}
	result, err := forecast.Run(data.input)
	if err != nil {
		return model.Forecast{}, err
	}
	data.addPathAndBasis(result)
	data.addDates(result)
	return data.out, nil
}

func (v *view) forecastData(request model.ForecastRequest) (d *forecastData, err error) {
	d = &forecastData{}
	if d.policy, err = v.policyOf(v.by.Scope.Project); err != nil {
		return nil, err
	}
	w, subject, err := v.forecastSubject(request)
	if err != nil {
		return nil, err
	}
	if subject != nil {
		d.out.Subject = new(subject.Mention())
		d.out.DueDate = subject.DueDate
		if d.policy, err = v.policyOf(cmp.Or(subject.ProjectID, v.by.Scope.Project)); err != nil {
			return nil, err
		}
	}
	graph, err := v.remainingGraph(w)
	if err != nil {
		return nil, err
	}
	// The time of day plays no part, so that the same data gives the same answer all day.
	history, err := v.claimHistory(startOfDay(d.policy.Date(v.wall), d.policy))
	if err != nil {
		return nil, err
	}
	d.input = forecast.Input{Now: history.now.In(d.policy.Location()), Past: history.past, Workers: request.Workers}
	if d.input.Tasks, d.items, err = graph.tasks(history); err != nil {
		return nil, err
	}
	d.out.Remaining = graph.chosen
	d.out.Outside = len(graph.work) - graph.chosen
	d.addPersonWaits()
	return d, v.remarkOnForecast(graph, &d.out.Remarks)
}

// forecastSubject returns the filter of a forecast's work, and the milestone or item that it is about, if any.
func (v *view) forecastSubject(request model.ForecastRequest) (w *clauses, subject *row, err error) {
	if w, err = v.workClauses(model.WorkFilter{MilestoneID: request.MilestoneID}); err != nil {
		return nil, nil, err
	}
	switch {
	case request.MilestoneID != "":
		subject, err = v.resolve(request.MilestoneID, refSpec{arg: "milestoneId", kind: model.Milestone})
	case request.ParentID != "":
		if subject, err = v.resolve(request.ParentID, refSpec{arg: "parentId", kind: model.WorkItem}); err == nil {
			v.restrictToSubtree(w, subject.Slug)
		}
	case v.by.Scope.Item != "":
		subject, err = v.getOne(v.by.Scope.Item)
	}
	return w, subject, err
}

// remarkOnForecast names what the simulation leaves out: pauses of projects, and the scope's other work.
func (v *view) remarkOnForecast(graph *remainingGraph, remarks *model.Remarks) error {
	if len(graph.work) == 0 {
		return nil
	}
	var involved []string
	simulated := map[string]int64{}
	for _, item := range graph.work {
		involved = append(involved, item.ProjectID)
		simulated[item.ProjectID]++
	}
	rows, err := v.get(distinct(involved)...)
	if err != nil {
		return err
	}
	var paused []string
	for _, project := range rows {
		if project.Status != model.Active {
			paused = append(paused, project.Slug)
		}
	}
	if len(paused) > 0 {
		remarks.Remark("The work of %s is paused. The forecast assumes that it goes on now.", model.Some(paused))
	}
	projects, err := v.projects()
	if err != nil {
		return err
	}
	totals, err := v.totalsOf(projects...)
	var others int64
	for _, project := range projects {
		others += totals[project].Total - totals[project].Finished() - simulated[project]
	}
	if others > 0 {
		remarks.Remark("The forecast assumes that this work comes before the other unfinished items (%d).", others)
	}
	return err
}

func (d *forecastData) addPersonWaits() {
	d.out.WaitsForPerson = []model.PersonWait{}
	listed := map[*forecastItem]bool{}
	for i, item := range d.items {
		kind := item.InboxKind
		switch {
		case item.Status == model.InReview && d.input.Tasks[i].Gate: // Its children do not wait for its verdict.
			continue
		case item.Status == model.InReview:
			kind = model.InboxReview
		case kind == "" && holdsChildren(item.Status):
			kind = model.ForecastHeld
		}
		if kind != "" && !listed[item] {
			listed[item] = true
			d.out.WaitsForPerson = append(d.out.WaitsForPerson, model.PersonWait{Mention: item.Mention(), Kind: kind})
		}
	}
	d.out.WaitsForPersonTotal = len(listed)
	d.out.WaitsForPerson = first(d.out.WaitsForPerson, mostPersonWaits)
}

func (d *forecastData) addPathAndBasis(result forecast.Result) {
	d.out.CriticalPath = []model.Mention{}
	for _, i := range first(result.CriticalPath, mostOnCriticalPath) {
		d.out.CriticalPath = append(d.out.CriticalPath, d.items[i].Mention())
	}
	d.out.CriticalPathTotal = len(result.CriticalPath)
	d.out.Workers = result.Workers
	d.out.UsefulWorkers = result.UsefulWorkers

	basis := result.Basis
	round := func(value float64) float64 { return math.Round(value*100) / 100 }
	d.out.Basis = model.ForecastBasis{
		Finished: basis.Finished, FinishedEstimated: basis.Estimated, MedianMinutes: round(basis.MedianHours * 60), FinishedSince: basis.FinishedSince,
		ActiveHoursPerDay: round(basis.ActiveHoursPerDay), Parallelism: round(basis.Parallelism), Trials: result.Trials(),
	}
	if !basis.Since.IsZero() {
		d.out.Basis.Since = model.TimeOf(basis.Since)
	}
	for _, task := range d.input.Tasks {
		if task.Estimate > 0 && !task.Parent {
			d.out.Basis.RemainingEstimated++
		}
	}
}

func (d *forecastData) addDates(result forecast.Result) {
	out := &d.out
	if out.Remaining == 0 {
		out.Remark("No work is left.")
		return
	}
	if result.Trials() == 0 {
		out.Remark("There is too little history for a date. It takes %d items that were claimed and finished in the last %d days, and the scope has %d.",
			forecast.MinFinished, forecastDays, result.Basis.Finished)
		return
	}
	if end, known := result.Quantile(0.5); known {
		out.P50 = d.policy.Date(model.TimeOf(end))
	}
	if end, known := result.Quantile(0.85); known {
		out.P85 = d.policy.Date(model.TimeOf(end))
	} else {
		out.Remark("At this pace the end may be more than %d years off, and no date is given past that.", forecast.HorizonYears)
	}
	if out.DueDate != "" {
		out.OnTimePercent = new(int(math.Round(100 * result.ShareBefore(deadlineOf(out.DueDate, d.policy)))))
	}
	if out.WaitsForPersonTotal > 0 {
		out.Remark("The dates assume that what waits for a person is dealt with now.")
	}
	if d.input.Now.Sub(result.Basis.Since) < 24*time.Hour {
		out.Remark("The history covers less than a day, so the dates rest on a guess of how many hours a day are worked.")
	}
}

// startOfDay returns when a date without a time, which has been checked, begins under a policy.
func startOfDay(date string, policy model.Policy) time.Time {
	start, _ := time.ParseInLocation(time.DateOnly, date, policy.Location())
	return start
}

// deadlineOf returns from when work with a due date, which has been checked, is overdue.
func deadlineOf(due string, policy model.Policy) time.Time {
	if !model.HasTime(due) {
		return startOfDay(due, policy).AddDate(0, 0, 1)
	}
	at, _ := model.ParseTime("dueDate", due)
	return at.UTC()
}
