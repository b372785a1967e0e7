package main

import (
	"fmt"
	"time"

	"project-mcp/internal/model"
)

// featuresDataset is typicalDataset with its tasks below features of twenty, which give them a label and a requirement.
// A migration that works out what children inherit has to rewrite nearly every row of it.
func featuresDataset(items int) dataset {
	const size = 20
	typical := typicalDataset(items)
	return dataset{name: "features", items: items, shape: func(n int, item *model.Values) {
		feature := (n-1)/size*size + 1
		if n != feature {
			typical.shape(n, item)
			item.ParentID = itemSlug(feature)
			return
		}
		item.Level = model.LevelWork
		item.Labels = []string{vocabulary[n/size%8]}
		item.RequirementIDs = []string{model.Requirement.Family().Slug("E1-P001", int64(n/size%requirementCount+1))}
	}}
}

// benchUpgrade times this build's first start on a large database that the baseline has filled.
func (r *runner) benchUpgrade() error {
	printHeader(fmt.Sprintf("Migrating %d items from the baseline", r.large), "", "seconds", "peak memory, MB")
	for _, engine := range r.engines() {
		if err := r.benchUpgradeOn(engine); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) benchUpgradeOn(engine string) error {
	w := workload{dataset: featuresDataset(r.large)}
	location, err := r.fillWith(r.baseline, engine, "bench_upgrade", w.dataset)
	if err != nil {
		return fmt.Errorf("%s: %w", r.baseline, err)
	}
	start := time.Now()
	c, err := r.startStdio(r.binary, location)
	if err != nil {
		return err
	}
	defer c.close()
	seconds := time.Since(start).Seconds()
	for _, op := range []operation{w.get, w.next, w.claim, w.trace} {
		if err := c.do(op(0)); err != nil {
			return err
		}
	}
	printNumbers(engine, seconds, c.peakMegabytes())
	return nil
}
