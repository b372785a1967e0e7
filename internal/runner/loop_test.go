//go:build unix

package runner_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/creack/pty"

	"project-mcp/internal/testbed"
)

func TestAPlanLandsInOrderWithNotesAndEvidence(t *testing.T) {
	everywhere(t, func(s site) {
		s.policy(obj{"evidence": "required"})
		s.plan(obj{"title": "F"}, obj{"title": "A", "parentId": "F", "description": "Write the first."}, obj{"title": "B", "parentId": "F", "dependsOn": "A"})
		output := s.run(0, `cat > "$OUT/prompt$N"; cmp "$OUT/prompt$N" "$PROJECT_MCP_PROMPT_FILE" && test -e from-setup || exit 1
			case $N in
			2) echo a > a; echo "Wrote a";;
			3) cp a b && git add b && git commit -qm "Own commit" && echo c > c;;
			esac`, "--workers", "2", "--setup", "touch from-setup", "--check", `test -e a && touch from-check`)
		testbed.Says(s, output, "Landed: 3", "git merge "+into)
		s.prints(landed, "WI2: A\nOwn commit\nWI3: B")
		s.prints(`git ls-tree --name-only `+into+`; git branch --list 'project-mcp/work/*'`, "a\nb\nc\nfile")
		testbed.Says(s, s.trace("prompt2"), "Write the first.")
		testbed.Says(s, s.trace("prompt3"), "Wrote a")
		a := s.is("A", "done", 0)
		testbed.Equal(s, "note", a.Str("comments.0.text"), "Wrote a")
		testbed.Equal(s, "evidence", a.Pluck("evidence", "ref"), []string{s.sh("git rev-parse " + into + "~2"), "test -e a && touch from-check"})
		testbed.Equal(s, "sources", a.Pluck("evidence", "source"), []string{"observed", "observed"})
		s.is("F", "done", 0)
	})
}

func TestEachKindOfFailureCountsAndTheNextAttemptIsToldWhy(t *testing.T) {
	for name, c := range map[string]struct{ script, says, kept string }{
		"exit":    {`echo first > w; printf 'bad \377\000 luck' >&2; exit 3`, "luck", "first"},
		"check":   {`echo first > w; touch broken`, "check says no", "first"},
		"timeout": {`echo first > w; sleep 600 & echo $! > "$OUT/child"; wait`, "timed out after 4s", "first"},
		"silence": {`true`, "neither a change nor a word", ""},
		"report":  {`echo first > w; "$PM" call work_finish '{"id":"A","outcome":"failed","note":"Too hard"}' >&2`, "Too hard", "first"},
	} {
		t.Run(name, func(t *testing.T) {
			s := local(t)
			s.tasks("A")
			flags := []string{"--check", "if test -e broken; then echo check says no; exit 1; fi"}
			if name == "timeout" {
				flags = []string{"--timeout", "4s"}
			}
			output := s.run(0, `if [ $PROJECT_MCP_ATTEMPT = 1 ]; then `+c.script+`; else cat > "$OUT/prompt"; echo second > w; fi`, flags...)
			testbed.Says(t, output, "1 failed attempt")
			testbed.Says(t, s.trace("prompt"), c.says, "This is attempt 2")
			testbed.Equal(t, "told of earlier work", strings.Contains(s.trace("prompt"), "git diff HEAD...project-mcp/work/"), c.kept != "")
			s.prints(keptWork, c.kept)
			s.prints(landed+"; git show "+into+":w", "WI1: A\nsecond")
			if name == "timeout" {
				s.awaitDeath("child")
			}
		})
	}
}

func TestAConflictFailsAndTheNextAttemptStartsFromTheTip(t *testing.T) {
	s := local(t)
	s.tasks("A", "B")
	run := s.start(`echo $N > "$OUT/began$N"; await go$N; cat > "$OUT/prompt$N"; echo $N >> file`, "--workers", "2")
	s.trace("began2")
	s.release("go1")
	run.awaitOutput("landed")
	s.release("go2")
	run.ends(0)
	s.prints("git show "+into+":file", "base\n1\n2")
	testbed.Says(t, s.trace("prompt2"), "conflict", "in file.")
	testbed.Equal(t, "commits", s.item("B").Pluck("evidence", "ref"), []string{s.sh("git rev-parse " + into)})
}

func TestAttemptsAreCappedAndNothingComesBackForever(t *testing.T) {
	s := local(t)
	s.plan(obj{"title": "A"}, obj{"title": "B"}, obj{"title": "C", "dependsOn": "A"})
	output := s.run(1, `echo $N >> "$OUT/runs"; touch w; [ $N = 1 ] || "$PM" call work_finish '{"id":"B","outcome":"released"}'`, "--check", "false")
	testbed.Says(t, output, "Failed: 1 (3 failed", "Waiting for a person: 1, and 1 of the failed", "project-mcp inbox", "Also unfinished: 1")
	s.is("A", "blocked", 3)
	s.is("B", "blocked", 0)
	s.prints(`sort "$OUT/runs" | tr -d '\n'; `+landed, "111222")
}

func TestAnAgentsDoneIsOnlyAReportAndItsQuestionWaitsForAnAnswer(t *testing.T) {
	everywhere(t, func(s site) {
		s.policy(obj{"review": "person"})
		s.tasks("A")
		testbed.Says(s, s.run(1, `echo half > w; "$PM" call work_finish '{"id":"A","outcome":"blocked","note":"Which colour?"}'; echo more >> w`), "Waiting for a person: 1")
		s.is("A", "blocked", 0)
		s.prints(keptWork+"; "+landed, "half\nmore")
		s.call("inbox_answer", obj{"id": "A", "text": "Green"})
		output := s.run(1, `cat > "$OUT/prompt"; touch w; "$PM" done A --note "It is green" >&2; "$PM" show A > "$OUT/shown"`)
		testbed.Says(s, output, "now in review")
		testbed.Says(s, s.trace("prompt"), "Which colour?", "Green", "git diff HEAD...")
		testbed.Says(s, s.trace("shown"), "in-progress")
		notes := s.is("A", "in-review", 0).Pluck("comments", "text")
		testbed.Equal(s, "closing note", notes[len(notes)-1], "It is green")
		s.prints(landed, "WI1: A")
	})
}

func TestARunAfterAMergeStartsFromHeadButMovesNoBranchOfTheUsers(t *testing.T) {
	s := local(t)
	s.tasks("A")
	s.run(0, "touch a")
	s.sh("git branch mine && git merge -q project-mcp/run && touch later && git add later && git commit -qm Later")
	s.tasks("B")
	s.run(0, "touch b", "--check", "test -f a -a -f later")
	s.tasks("C")
	testbed.Says(t, s.run(0, "touch c", "--into", "mine", "--check", "test ! -f later"), "mine lacks some commits of HEAD")
}

func TestFlagsNarrowTheRangeAndTheExitCodeFollowsIt(t *testing.T) {
	s := local(t)
	s.call("milestone_create", obj{"title": "M"})
	s.plan(obj{"title": "A"}, obj{"title": "B"}, obj{"title": "F", "labels": "f"}, obj{"title": "C", "parentId": "F"}, obj{"title": "D", "milestoneId": "M"},
		obj{"title": "G", "labels": "g"}, obj{"title": "H", "parentId": "G", "status": "blocked"})
	const script = `touch w$N`
	s.run(0, script, "--parent", "F")
	s.run(0, script, "--label", "f")
	s.run(0, script, "--milestone", "M")
	s.run(0, script, "--max-tasks", "1", "--workers", "3")
	testbed.Says(t, s.run(1, script, "--label", "g"), "Waiting for a person: 1")
	s.prints(landed, "WI4: C\nWI3: F\nWI5: D\nWI1: A")
}

func TestARangeOfSeveralPagesIsReadWhole(t *testing.T) {
	everywhere(t, func(s site) {
		items := []obj{{"title": "F", "labels": "big"}, {"title": "Outside"}}
		for n := range 450 {
			items = append(items, obj{"title": fmt.Sprint("Step ", n), "parentId": "F"})
		}
		s.plan(items...)
		order := testbed.Parse(s, s.exits(0, s.command("run", "--label", "big", "--dry-run", "--json"))).Pluck("order", "title")
		testbed.Equal(s, "count", len(order), 451)
		testbed.Equal(s, "last", order[len(order)-1], "F")
	})
}

func TestADryRunShowsTheOrderAndThePromptAndChangesNothing(t *testing.T) {
	everywhere(t, func(s site) {
		s.plan(obj{"title": "F", "description": "The whole.", "requirementIds": s.call("requirement_create", obj{"title": "R"}).Slug()}, obj{"title": "B", "parentId": "F", "dependsOn": "A"}, obj{"title": "A", "parentId": "F"},
			obj{"title": "X", "status": "blocked"}, obj{"title": "Y", "dependsOn": "X"})
		s.sh(`printf 'Try {{.Attempt}}. {{template "brief" .}}' > "$OUT/template"`)
		flags := []string{"--prompt", s.out + "/template", "--max-tasks", "3"}
		preview := testbed.Parse(s, s.exits(0, s.runCommand("false", append(flags, "--dry-run", "--json")...)))
		testbed.Equal(s, "order", preview.Pluck("order", "title"), []string{"A", "B", "F"})
		testbed.Equal(s, "held", preview.Pluck("held", "title"), []string{"X", "Y"})
		testbed.Says(s, preview.Str("prompt"), "Try 1. # E1-P001-WI000003: A", "The whole.", "TestREQ1Name")
		testbed.Equal(s, "the prompt asks for commits", strings.Contains(preview.Str("prompt"), "commit messages"), false)
		s.is("A", "todo", 0)
		s.prints(`git branch; test ! -e .git/project-mcp`, "* main")
		s.run(0, `cat > "$OUT/prompt$N"; echo ok`, flags...)
		testbed.Equal(s, "prompt", s.trace("prompt3"), strings.TrimSpace(preview.Str("prompt")))
	})
}

func TestAnAgentsTokenReportsCommitsAndNoCommandSeesIt(t *testing.T) {
	s, token := onServer(t)
	s.tasks("A")
	agentToken := token("--for", "bot")
	own := token("--for", "bot")
	output := s.with("PROJECT_MCP_TOKEN="+own, "PROJECT_MCP_AGENT_TOKEN="+agentToken).run(0, `env > "$OUT/agent"; touch w`, "--check", `env > "$OUT/check"`)
	testbed.Says(t, output, "recorded as reported")
	testbed.Equal(t, "sources", s.is("A", "done", 0).Pluck("evidence", "source"), []string{"reported"})
	testbed.Says(t, s.trace("agent"), "PROJECT_MCP_TOKEN="+agentToken)
	if strings.Contains(s.trace("agent")+s.trace("check"), own) || strings.Contains(s.trace("check"), agentToken) {
		t.Error("a token was handed on")
	}
	s.tasks("B")
	testbed.Says(t, s.with("PROJECT_MCP_TOKEN="+token("--for", "bot", "--read-only")).run(1, "touch w"), "no worker is left")
}

func TestAPresetsWordsAndCostAreRecordedAlsoAfterAQuestion(t *testing.T) {
	s := local(t)
	s.tasks("A", "B")
	s.sh(`mkdir "$OUT/bin"; cat > "$OUT/bin/claude" <<'END'
#!/bin/sh
echo "$@" > "$OUT/args"
case $PROJECT_MCP_ITEM in *2) "$PM" call work_finish '{"id":"B","outcome":"blocked","note":"Why?"}' >&2;; esac
echo '{"type":"result","subtype":"success","result":"All is well","total_cost_usd":0.25}'
END
chmod +x "$OUT/bin/claude"`)
	output := s.exits(1, s.with("PATH="+s.out+"/bin:"+s.sh("echo $PATH")).command("run", "--agent", "claude", "--", "--model", "small"))
	testbed.Says(t, output, "$0.50")
	testbed.Says(t, s.trace("args"), "--model small")
	testbed.Equal(t, "note", s.is("A", "done", 0).Str("comments.0.text"), "All is well")
	testbed.Equal(t, "usage", s.is("B", "blocked", 0).Obj("usage").String(), `{"costUsd":0.25}`)
}

func TestATerminalGetsALiveTable(t *testing.T) {
	s := local(t)
	s.tasks("A \x1b[31m title")
	command := s.runCommand("touch w")
	terminal, err := pty.StartWithSize(command, &pty.Winsize{Rows: 24, Cols: 100})
	testbed.Check(t, err)
	defer terminal.Close()
	screen, _ := io.ReadAll(terminal) // Linux ends it with an error.
	testbed.Check(t, command.Wait())
	testbed.Says(t, string(screen), "WORKER", "working", "checking", " of 1 done", "\x1b[J", "Landed: ")
	if strings.Contains(string(screen), "\x1b[31m") {
		t.Error("a title's escape reached the terminal")
	}
}
