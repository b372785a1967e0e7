package main

import (
	"fmt"

	"project-mcp/internal/model"
)

const baselineItems = 10_000

// benchBaseline times the calls of the size table on this build and on another binary. The two take turns, so their
// ratio is meaningful even when the machine's speed drifts.
func (r *runner) benchBaseline() error {
	if err := r.benchStarts(); err != nil {
		return err
	}
	printHeader("Against the baseline, with 10,000 items", append([]string{""}, operationNames...)...)
	for _, engine := range r.engines() {
		if err := r.benchBaselineOn(engine); err != nil {
			return err
		}
	}
	return nil
}

// benchStarts times the start of both binaries on SQLite, until the client has the list of tools.
func (r *runner) benchStarts() error {
	var samplers []sampler
	for i, binary := range []string{r.baseline, r.binary} {
		location, err := r.fillWith(binary, sqlite, fmt.Sprint("bench_start_", i), typicalDataset(1_000))
		if err != nil {
			return fmt.Errorf("%s: %w", binary, err)
		}
		samplers = append(samplers, func(int) (float64, error) {
			c, elapsed, err := timeStart(func() (*client, error) { return r.startStdio(binary, location) })
			if err == nil {
				c.close()
			}
			return elapsed, err
		})
	}
	medians, err := r.interleavedMedians(samplers...)
	if err != nil {
		return err
	}
	printHeader("The start, against the baseline", "", "baseline", "this build", "ratio")
	printNumbers(sqlite, medians[0], medians[1], medians[1]/medians[0])
	return nil
}

func (r *runner) benchBaselineOn(engine string) error {
	w := workload{dataset: typicalDataset(baselineItems)}
	baseline, err := r.startOnOwnData(r.baseline, engine, "bench_baseline_other", w.dataset)
	if err != nil {
		return fmt.Errorf("%s: %w", r.baseline, err)
	}
	defer baseline.close()
	current, err := r.startOnOwnData(r.binary, engine, "bench_baseline_this", w.dataset)
	if err != nil {
		return err
	}
	defer current.close()
	var baselineTimes, currentTimes []float64
	for _, op := range w.operations() {
		medians, err := r.interleavedMedians(baseline.sampler(op), current.sampler(op))
		if err != nil {
			return err
		}
		baselineTimes = append(baselineTimes, medians[0])
		currentTimes = append(currentTimes, medians[1])
	}
	printNumbers(engine+", baseline", baselineTimes...)
	printNumbers(engine+", this build", currentTimes...)
	printNumbers("this build ÷ baseline", ratios(currentTimes, baselineTimes)...)
	return nil
}

// startOnOwnData starts a binary on a new database that the same binary has filled, since two builds may have different
// schemas. The process that is measured is not the one that wrote the data.
func (r *runner) startOnOwnData(binary, engine, name string, d dataset) (*client, error) {
	location, err := r.fillWith(binary, engine, name, d)
	if err != nil {
		return nil, err
	}
	return r.startStdio(binary, location)
}

// fillWith returns the location of a new database that a binary has filled.
func (r *runner) fillWith(binary, engine, name string, d dataset) (string, error) {
	location, err := r.prepareDatabase(engine, name, true)
	if err != nil {
		return "", err
	}
	writer, err := r.startStdio(binary, location)
	if err != nil {
		return "", err
	}
	err = d.createBacklog(writer.applyPlan)
	writer.close()
	if err == nil && engine == postgres {
		err = r.vacuum(location)
	}
	return location, err
}

// applyPlan is a planFunc that calls the tool plan_apply.
func (c *client) applyPlan(items []model.PlanItem) error {
	type planItem struct {
		Key  string     `json:"key"`
		Kind model.Kind `json:"kind"`
		model.Values
	}
	plan := make([]planItem, len(items))
	for i, item := range items {
		plan[i] = planItem{Key: item.Key, Kind: item.Kind, Values: item.Values}
	}
	return c.do(call{tool: "plan_apply", args: arguments{"items": plan}, wants: []string{`"created":{`}})
}
