package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/internal/webhook"
	"project-mcp/server"
	"project-mcp/store"
	"project-mcp/tools"
)

// minConnections is the least that store.Options allows.
const minConnections = 4

// app is an open database with a server over it.
type app struct {
	store  *store.Store
	server *server.Server
	config server.Config
	// location is the database's path or URL.
	location string
	// sharedReason says why HTTP is served in shared mode, if it is.
	sharedReason string
	bound        *boundScope
}

// withApp opens the database, runs fn and closes it again. listenAddr is the address at which HTTP is served, if it is.
func (s *settings) withApp(ctx context.Context, listenAddr net.Addr, fn func(*app) error) (err error) {
	a := &app{}
	if a.config, err = s.serverConfig(listenAddr); err != nil {
		return err
	}
	if a.location, err = s.database(); err != nil {
		return err
	}
	if s.MaxConnections < minConnections {
		return fmt.Errorf("--max-connections must be at least %d, not %d", minConnections, s.MaxConnections)
	}
	migration := newMigrationDisplay(os.Stderr, a.config.Log)
	a.store, err = store.Open(ctx, a.location, store.Options{MayBeReadOnly: s.ReadOnly, MaxConnections: s.MaxConnections, Migrating: migration.show})
	migration.stop()
	if err != nil {
		return fmt.Errorf("--db: %w", err)
	}
	defer func() { err = errors.Join(err, a.store.Close()) }()
	if a.config.Guard.DefaultScope, err = s.defaultScope(ctx, a.store); err != nil {
		return err
	}
	a.bound = &boundScope{store: a.store}
	if a.config.Guard.DefaultScope == "" {
		a.config.Guard.BoundScope = a.bound
	}
	if listenAddr != nil {
		a.bound.use = bindStdio
		if err := s.chooseMode(ctx, a, listenAddr); err != nil {
			return err
		}
	}
	a.server = server.New(a.store, a.config)
	return fn(a)
}

// withServer is withApp for a command that serves clients, which should hear at the start that no write can succeed.
func (s *settings) withServer(ctx context.Context, listenAddr net.Addr, fn func(*app) error) error {
	return s.withApp(ctx, listenAddr, func(a *app) error {
		if s.ReadOnly {
			return fn(a)
		}
		if err := a.store.PingWritable(ctx); err != nil {
			return fmt.Errorf("--db: %s A database that cannot take writes is served only with --read-only", model.Public(err).Message)
		}
		return fn(a)
	})
}

func (s *settings) serverConfig(listenAddr net.Addr) (config server.Config, err error) {
	config = server.Config{Toolset: tools.Toolset{Core: s.Toolset == "core", ReadOnly: s.ReadOnly}, Version: currentVersion(), Log: s.logger()}
	config.Worker = strings.TrimSpace(s.Worker)
	config.ClaudeSession = model.Tidy(os.Getenv("CLAUDE_CODE_SESSION_ID"))
	if err := model.CheckWorkerLabel(config.Worker); err != nil {
		return config, fmt.Errorf("--%w", err)
	}
	if config.Guard.SessionTimeout, config.Guard.MaxSessions, err = s.sessionLimits(); err != nil {
		return config, err
	}
	if config.CORSOrigins, err = s.origins(); err != nil {
		return config, err
	}
	if config.WebhookAllow, err = webhook.ParseAllowed(s.WebhookAllow); err != nil {
		return config, fmt.Errorf("--webhook-allow: %w", err)
	}
	if config.PublicURL, err = s.publicURL(); err != nil {
		return config, err
	}
	if config.OAuth.Provider, err = s.provider(); err != nil {
		return config, err
	}
	addr, _, err := s.address()
	if err != nil {
		return config, err
	}
	if listenAddr != nil {
		addr = listenAddr.String()
	}
	config.PagesURL = cmp.Or(config.PublicURL, localURL(addr))
	return config, nil
}

// localURL returns the URL under which this machine reaches a listener.
func localURL(addr string) string {
	host, port, _ := net.SplitHostPort(addr)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, port)
}

func (s *settings) logger() *zap.Logger {
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime = zapcore.ISO8601TimeEncoder
	format.EncodeDuration = zapcore.StringDurationEncoder
	encoder := zapcore.NewJSONEncoder(format)
	if s.LogFormat == "console" || s.LogFormat == "auto" && isTerminal(os.Stderr) {
		encoder = zapcore.NewConsoleEncoder(format)
	}
	level, _ := zapcore.ParseLevel(s.LogLevel) // The parser has checked it against its enum.
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(os.Stderr), level))
}

// ownerRequest is how the commands call: as the database's owner, in the default scope.
func (a *app) ownerRequest() *model.Request {
	return &model.Request{Owner: true, Worker: a.config.Worker, BaseURL: a.config.PagesURL}
}

// asOwner opens the database and runs an operation behind the guard. name identifies it in history. The operation
// needs no project, so a binding that cannot be used is passed over.
func (s *settings) asOwner(ctx context.Context, name string, operation func(*app, model.Caller) error) error {
	return s.guarded(ctx, bindIfUsable, name, operation)
}

// asOwnerInProject is asOwner for an operation on the work of a project.
func (s *settings) asOwnerInProject(ctx context.Context, name string, operation func(*app, model.Caller) error) error {
	return s.guarded(ctx, bindAll, name, operation)
}

func (s *settings) guarded(ctx context.Context, use bindingUse, name string, operation func(*app, model.Caller) error) error {
	return s.withApp(ctx, nil, func(a *app) error {
		s.noteLocalDatabase(a.location)
		a.bound.use = use
		req := a.ownerRequest()
		if a.config.Guard.DefaultScope == guard.NoScope { // That setting is meant for agents.
			req.Pinned = model.FirstEnterprise
		}
		return a.server.Catalog().Guarded(ctx, req, name, func(by model.Caller) error { return operation(a, by) })
	})
}
