package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"strconv"
	"sync/atomic"

	"github.com/alecthomas/kong"
	"go.uber.org/zap"

	"project-mcp/store"
)

type serveCmd struct{}

func (serveCmd) Run(ctx context.Context, s *settings) error {
	return s.withListener(ctx, func(a *app, listener net.Listener) error {
		if err := a.printBanner(ctx, os.Stdout, listener); err != nil {
			return err
		}
		return a.server.Serve(ctx, listener)
	})
}

func (s *settings) withListener(ctx context.Context, fn func(*app, net.Listener) error) error {
	addr, _, err := s.address()
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return fmt.Errorf("--addr: %w", err)
	}
	defer listener.Close() // Serve has closed it, unless the start failed.
	return s.withServer(ctx, listener.Addr(), func(a *app) error {
		name, value := s.addressSetting()
		if _, unused := chooseURL(value); len(unused) > 0 {
			a.config.Log.Warn(name+" lists several URLs, and only the first http:// one is served; to serve every interface, give http://*:PORT",
				zap.String("listening", listener.Addr().String()), zap.Strings("ignored", unused))
		}
		// The banner invites an owner who cannot sign in, which depends on the issuer.
		if err := a.server.Prepare(ctx); err != nil {
			return fmt.Errorf("--oidc-issuer: %w", err)
		}
		if !s.ReadOnly { // Delivery writes down how far it has come.
			stop := a.server.Webhooks().Start(ctx)
			defer stop()
		}
		return fn(a, listener)
	})
}

func (a *app) printBanner(ctx context.Context, out io.Writer, listener net.Listener) error {
	base := a.config.PagesURL
	mode, err := a.modeNotice(ctx)
	if err != nil {
		return err
	}
	_, _ = fmt.Fprintf(out, `project-mcp %[1]s
  Listening %[5]s
  Pages     %[2]s/%[6]s
  MCP       %[2]s/mcp
  Database  %[3]s

Connect a client:
  claude mcp add --transport http project %[2]s/mcp
  {"mcpServers": {"project": {"url": "%[2]s/mcp"}}}

%[4]s`, a.config.Version, base, describeDatabase(a.location), mode, localURL(listener.Addr().String()), a.boundPagesLine(ctx)) // A service may have no output.
	return nil
}

// boundPagesLine leads to the project of the repository that the server was started in, if any. The pages themselves
// begin in the default scope, which is another.
func (a *app) boundPagesLine(ctx context.Context) string {
	slug, err := a.bound.locate(ctx)
	if err != nil || slug == "" {
		return ""
	}
	return fmt.Sprintf("\n            %s/?scope=%s (this repository's project)", a.config.PagesURL, slug)
}

// describeDatabase returns a location without the parts that may hold a password.
func describeDatabase(location string) string {
	if !store.IsPostgres(location) {
		return location
	}
	address, err := url.Parse(location)
	if err != nil || address.Scheme == "" {
		return "PostgreSQL"
	}
	return address.Scheme + "://" + address.Host + address.Path
}

type stdioCmd struct{}

func (stdioCmd) Run(ctx context.Context, s *settings) error {
	return s.withServer(ctx, nil, func(a *app) error { return a.server.ServeStdio(ctx, os.Stdin, os.Stdout) })
}

// defaultCmd is what runs without a command: stdio, with HTTP beside it if an address is set.
type defaultCmd struct{}

func (defaultCmd) Run(ctx context.Context, s *settings, command *kong.Context) error {
	_, withHTTP, err := s.address()
	if err != nil {
		return err
	}
	if text := os.Getenv("PROJECT_MCP_HTTP_ENABLED"); text != "" {
		enabled, err := strconv.ParseBool(text)
		if err != nil {
			return fmt.Errorf("PROJECT_MCP_HTTP_ENABLED must be true or false, not %q", text)
		}
		if enabled && !withHTTP {
			return errors.New("PROJECT_MCP_HTTP_ENABLED is true, and no port is set: set PROJECT_MCP_HTTP_PORT or ASPNETCORE_URLS")
		}
		withHTTP = enabled
	}
	switch {
	case withHTTP:
		return s.withListener(ctx, func(a *app, listener net.Listener) error { return a.serveStdioAndHTTP(ctx, listener) })
	case isTerminal(os.Stdin):
		help, err := kong.Trace(command.Kong, []string{"--help"})
		if err != nil {
			return err
		}
		help.Path = help.Path[:1]
		return help.PrintUsage(false)
	}
	return stdioCmd{}.Run(ctx, s)
}

// serveStdioAndHTTP serves stdio and HTTP. A client that closes its pipe ends both; a service that was started without
// any input goes on serving HTTP.
func (a *app) serveStdioAndHTTP(ctx context.Context, listener net.Listener) error {
	if err := a.printBanner(ctx, os.Stderr, listener); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	stdio := make(chan error, 1)
	go func() {
		in := &trackingReader{Reader: os.Stdin}
		stdio <- a.server.ServeStdio(ctx, in, os.Stdout)
		if in.used.Load() {
			stop()
		}
	}()
	err := a.server.Serve(ctx, listener)
	stop()
	return errors.Join(err, <-stdio)
}

// trackingReader records whether anything was ever read.
type trackingReader struct {
	io.Reader
	used atomic.Bool
}

func (r *trackingReader) Read(data []byte) (int, error) {
	n, err := r.Reader.Read(data)
	if n > 0 {
		r.used.Store(true)
	}
	return n, err
}
