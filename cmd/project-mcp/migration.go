package main

import (
	"os"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
)

// migrationLogInterval is how often a migration that has no terminal logs its progress.
const migrationLogInterval = 5 * time.Second

// migrationDisplay shows the progress of a migration, if there is one: as a bar on a terminal, and else in the log.
type migrationDisplay struct {
	out *os.File
	log *zap.Logger

	// show is called from one goroutine, which sets these two at its first call.
	bar  *progress
	halt func()

	latest atomic.Pointer[migrationStep]
}

type migrationStep struct {
	name        string
	done, total int64
}

func newMigrationDisplay(out *os.File, log *zap.Logger) *migrationDisplay {
	return &migrationDisplay{out: out, log: log}
}

// show is store.Options.Migrating.
func (d *migrationDisplay) show(step string, done, total int64) {
	d.latest.Store(&migrationStep{step, done, total})
	switch {
	case d.halt != nil:
	case isTerminal(d.out):
		d.bar = startProgress(d.out, "Migrating the database")
		d.halt = d.bar.stop
	default:
		d.halt = repeat(migrationLogInterval, d.logStep)
	}
	if d.bar != nil {
		d.bar.set("Migrating: "+step, done, total)
	}
}

func (d *migrationDisplay) logStep(elapsed time.Duration) {
	step := d.latest.Load()
	fields := []zap.Field{zap.String("step", step.name), zap.Duration("elapsed", elapsed.Truncate(time.Second))}
	if step.total > 0 {
		fields = append(fields, zap.Int64("percent", 100*step.done/step.total))
	}
	d.log.Info("migrating the database", fields...)
}

func (d *migrationDisplay) stop() {
	if d.halt != nil {
		d.halt()
	}
}
