//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"go.yaml.in/yaml/v3"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// These tests build and run the real Dockerfile with buildah, which needs no daemon. Nothing is pulled: the base image
// is a stand-in, made of this machine's Go and BusyBox.

func source(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testbed.Root(), name))
	testbed.Check(t, err)
	return string(text)
}

// engine is buildah with a storage of its own.
type engine struct {
	t    *testing.T
	root string
}

func newEngine(t *testing.T) engine {
	for _, program := range []string{"buildah", "busybox"} {
		if _, err := exec.LookPath(program); err != nil {
			testdb.Skip(t, program+" is not installed")
		}
	}
	if os.Geteuid() != 0 {
		testdb.Skip(t, "buildah's chroot needs root")
	}
	return engine{t, t.TempDir()}
}

func (e engine) command(args ...string) *exec.Cmd {
	own := []string{"buildah", "--root", filepath.Join(e.root, "storage"), "--runroot", filepath.Join(e.root, "run"), "--storage-driver", "vfs"}
	return bare(e.t, []string{"PATH=" + os.Getenv("PATH"), "HOME=" + e.root, "BUILDAH_ISOLATION=chroot"}, append(own, args...)...)
}

func (e engine) do(args ...string) string {
	e.t.Helper()
	got := testbed.Finish(e.t, e.command(args...))
	if got.Code != 0 {
		e.t.Fatalf("buildah %s: exit %d\n%s%s", args, got.Code, got.Stdout, got.Stderr)
	}
	return strings.TrimSpace(got.Stdout)
}

func goEnv(t *testing.T, name string) string {
	return strings.TrimSpace(shell(t, testbed.Root(), "go env "+name))
}

// makeBase makes the stand-in for the image of go.mod's version of Go, so a Dockerfile that names another finds none.
func (e engine) makeBase() {
	files := e.t.TempDir()
	shell(e.t, files, `mkdir -p bin etc/ssl/certs; mkdir -m 1777 tmp; cp "$(command -v busybox)" bin; ln -s busybox bin/sh; ln -s busybox bin/mkdir
		echo "A stand-in" > etc/ssl/certs/ca-certificates.crt`)
	base := e.do("from", "scratch")
	e.do("copy", base, files, "/")
	e.do("config", "--env", "PATH=/usr/local/go/bin:/bin", "--env", "GOMODCACHE=/modules", "--env", "GOCACHE=/cache", "--env", "GOPROXY=off", base)
	version := regexp.MustCompile(`(?m)^go (\S+)$`).FindStringSubmatch(source(e.t, "go.mod"))[1]
	e.do("commit", "--rm", base, "golang:"+version)
}

// image is what the Dockerfile has built.
type image struct {
	engine
	Env             []string
	Entrypoint, Cmd []string
	Healthcheck     struct{ Test []string }
	ExposedPorts    map[string]struct{}
}

// build mounts Go and its caches into the base image, which saves copying the one and compiling all of the other again.
func (e engine) build() image {
	shell(e.t, testbed.Root(), "go mod download")
	e.do("build", "--pull-never", "--format", "docker", "--tag", "project-mcp", "--build-arg", "VERSION=v1.2.3",
		"--build-arg", "BUILDPLATFORM=linux/"+runtime.GOARCH, "--volume", goEnv(e.t, "GOROOT")+":/usr/local/go:ro",
		"--volume", goEnv(e.t, "GOMODCACHE")+":/modules", "--volume", goEnv(e.t, "GOCACHE")+":/cache", testbed.Root())
	var inspected struct{ Docker struct{ Config image } }
	testbed.Check(e.t, json.Unmarshal([]byte(e.do("inspect", "--type", "image", "project-mcp")), &inspected))
	inspected.Docker.Config.engine = e
	return inspected.Docker.Config
}

// run starts a container with more variables, uses it, stops it, and starts it again. A chroot shares the machine's
// network, so the address is moved to a free port of loopback.
func (i image) run(t *testing.T, variables ...string) {
	i.t = t
	port, err := testdb.FreePort()
	testbed.Check(t, err)
	run := []string{"run", "--env", fmt.Sprint("PROJECT_MCP_ADDR=127.0.0.1:", port)}
	for _, variable := range variables {
		run = append(run, "--env", strings.Replace(variable, "localhost:8080", fmt.Sprint("localhost:", port), 1))
	}
	run = append(run, i.do("from", "--pull-never", "project-mcp"), "--")
	health := func() int { return testbed.Finish(t, i.command(slices.Concat(run, i.Healthcheck.Test[1:])...)).Code }
	start := func() *testbed.Process {
		return testbed.Watch(t, i.command(slices.Concat(run, i.Entrypoint, i.Cmd)...))
	}
	stop := func(p *testbed.Process) {
		testbed.Check(t, syscall.Kill(serverOn(t, port), syscall.SIGTERM))
		testbed.Check(t, p.Wait())
	}

	testbed.Equal(t, "the health check, before the start", health(), 1)
	p := start()
	testbed.Equal(t, "the health check", health(), 0)
	testbed.Says(t, p.Greeting, "project-mcp v1.2.3", "Shared mode", "/oauth/set-password?")
	testbed.Equal(t, "the server's user", shell(t, "/proc", fmt.Sprint("stat -c %u ", serverOn(t, port))), "65532\n")
	testbed.Equal(t, "without a credential", testbed.Do(t, http.MethodPost, p.URL+"/mcp", testbed.Initialize("claude")).Status, http.StatusUnauthorized)
	token := testbed.Bearer(i.do(slices.Concat(run, i.Entrypoint, []string{"token", "create", "--for", "claude"})...))
	track(t, p.URL, token...)
	stop(p)

	p = start()
	testbed.Answers(t, testbed.Do(t, http.MethodGet, p.URL+"/v1/tasks", nil, token...), http.StatusOK, "Second")
	stop(p)
}

// serverOn returns the process in the container that was given a port. buildah passes no signal on to it.
func serverOn(t *testing.T, port int) (pid int) {
	files, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, file := range files {
		variables, _ := os.ReadFile(file) // The process may have ended.
		line, _ := os.ReadFile(filepath.Join(filepath.Dir(file), "cmdline"))
		if string(line) == "/usr/bin/project-mcp\x00serve\x00" && strings.Contains(string(variables), fmt.Sprintf("PROJECT_MCP_ADDR=127.0.0.1:%d\x00", port)) {
			_, err := fmt.Sscanf(file, "/proc/%d/", &pid)
			testbed.Check(t, err)
			return pid
		}
	}
	t.Fatal("the container's server is not running")
	return 0
}

func TestTheDockerfileBuildsAnImageThatServes(t *testing.T) {
	t.Parallel()
	e := newEngine(t)
	testbed.Release(t) // It fills the build cache, so that the tests do not compile the same packages at once.
	e.makeBase()
	i := e.build()
	testbed.Says(t, fmt.Sprint(i.Env, i.ExposedPorts), "PROJECT_MCP_ADDR=:8080", "8080/tcp")

	t.Run("alone", func(t *testing.T) { i.run(t, "PROJECT_MCP_PUBLIC_URL=http://localhost:8080") })
	t.Run("with the variables of compose.yaml", func(t *testing.T) {
		var compose struct {
			Services map[string]struct{ Environment map[string]string }
		}
		// Compose's ${A:-b} and ${A:?b} are the shell's.
		filled := shell(t, t.TempDir(), "cat <<END\n"+source(t, "compose.yaml")+"END", "POSTGRES_PASSWORD=p@ss/word", "PUBLIC_URL=")
		testbed.Check(t, yaml.Unmarshal([]byte(filled), &compose))
		given := compose.Services["project-mcp"].Environment
		address, err := url.Parse(given["PROJECT_MCP_DB"])
		testbed.Check(t, err)
		testbed.Equal(t, "the database that the server is sent to", compose.Services[address.Hostname()].Environment,
			map[string]string{"POSTGRES_USER": address.User.Username(), "POSTGRES_DB": address.Path[1:], "POSTGRES_PASSWORD": given["PGPASSWORD"]})
		given["PROJECT_MCP_DB"] = testdb.Postgres(t)
		var variables []string
		for name, value := range given {
			variables = append(variables, name+"="+value)
		}
		i.run(t, variables...)
	})
}
