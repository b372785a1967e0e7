package tools

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"project-mcp/internal/model"
)

// meters count what becomes of calls. Their labels are names of tools and error codes, never a caller's text.
type meters struct {
	took       *prometheus.HistogramVec
	failed     *prometheus.CounterVec
	trespasses prometheus.Counter
}

func newMeters() meters {
	return meters{
		took: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "tool_duration_seconds", Help: "How long calls took, from the guard to the result.",
			Buckets: []float64{.00025, .001, .0025, .01, .025, .1, .25, 1, 5, 30},
		}, []string{"tool"}),
		failed: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "tool_errors_total", Help: "Calls that were refused or failed.",
		}, []string{"tool", "code"}),
		trespasses: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "cross_enterprise_attempts_total", Help: "Calls that were refused for referring to another enterprise.",
		}),
	}
}

func (m meters) called(t *Tool, began time.Time, err error) {
	m.took.WithLabelValues(t.Name).Observe(time.Since(began).Seconds())
	if err != nil {
		m.failed.WithLabelValues(t.Name, string(model.CodeOf(err))).Inc()
	}
}

// Collectors returns the catalogue's metrics.
func (c *Catalog) Collectors() []prometheus.Collector {
	return []prometheus.Collector{c.meters.took, c.meters.failed, c.meters.trespasses}
}
