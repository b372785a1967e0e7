package server

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"time"

	"go.uber.org/zap"

	"project-mcp/internal/model"
	"project-mcp/server/internal/front"
)

// pipeline is what every HTTP request goes through on its way to a route.
func (s *Server) pipeline(route front.Route) http.HandlerFunc {
	refuse := route.Refuse
	if refuse == nil {
		refuse = func(w http.ResponseWriter, _ *http.Request, err *model.Error) {
			http.Error(w, err.Message, front.Status(err))
		}
	}
	return func(raw http.ResponseWriter, r *http.Request) {
		began := time.Now()
		req := &model.Request{
			CorrelationID: model.Tidy(front.Header(r, "MCP-Correlation-Id", "X-Correlation-Id")),
			BaseURL:       "http://" + r.Host,
		}
		w := &response{ResponseWriter: raw, control: http.NewResponseController(raw)}
		r = r.WithContext(front.WithRequest(r.Context(), req))
		defer func() {
			if panicked := recover(); panicked != nil {
				err := model.Public(fmt.Errorf("panic: %v", panicked))
				s.core.Log.Error("request failed", zap.Error(err.Cause), zap.Stack("stack"))
				if w.status == 0 {
					refuse(w, r, err)
				}
			}
			logRequest(s.core.Log, req, began, zap.String("http", r.Method+" "+model.Tidy(r.URL.Path)), zap.Int("status", cmp.Or(w.status, http.StatusOK)))
		}()
		w.Header().Set("X-Content-Type-Options", "nosniff")
		front.EchoCorrelation(w, req)
		if err := s.admit(r); err != nil {
			req.Trace.Code = err.Code
			refuse(w, r, err)
			return
		}
		route.Handler(w, r)
	}
}

// logRequest writes a request's one line. It holds no body, no token and no whole key.
func logRequest(log *zap.Logger, req *model.Request, began time.Time, fields ...zap.Field) {
	entry := log.Check(zap.InfoLevel, "request")
	if entry == nil {
		return
	}
	for _, field := range [][2]string{
		{"method", req.Trace.Method}, {"tool", req.Trace.Tool}, {"agent", req.Trace.Agent}, {"scope", req.Trace.Scope},
		{"code", string(req.Trace.Code)}, {"key", req.KeySuffix()}, {"correlation_id", req.CorrelationID},
	} {
		if field[1] != "" {
			fields = append(fields, zap.String(field[0], field[1]))
		}
	}
	entry.Write(append(fields, zap.Duration("took", time.Since(began)))...)
}

// response notes the status, and gives each write a deadline of its own, so that a stream may last and a client that
// has stopped reading is dropped.
type response struct {
	http.ResponseWriter
	control *http.ResponseController
	status  int
}

func (w *response) WriteHeader(status int) {
	w.status = status
	_ = w.control.SetWriteDeadline(time.Now().Add(writeTimeout)) // It replaces that of the connection's last request.
	w.ResponseWriter.WriteHeader(status)
}

func (w *response) Write(data []byte) (int, error) {
	w.status = cmp.Or(w.status, http.StatusOK)
	if err := w.control.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil && !errors.Is(err, http.ErrNotSupported) {
		return 0, err
	}
	return w.ResponseWriter.Write(data)
}

func (w *response) Unwrap() http.ResponseWriter { return w.ResponseWriter }
