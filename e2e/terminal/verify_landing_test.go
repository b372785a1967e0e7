package terminal_test

import (
	"crypto/sha1"
	"fmt"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// branch commits each message to a file of its own, on a new branch off main. It returns the last commit.
func (r repository) branch(name string, messages ...string) (hash string) {
	r.git("switch", "--create", name, "main")
	for i, message := range messages {
		hash = r.commit(message, fmt.Sprint(name, i, ".txt"))
	}
	r.git("switch", "main")
	return hash
}

func TestVerifyFindsSquashedAndPickedWork(t *testing.T) {
	for _, format := range []string{"sha1", "sha256"} {
		t.Run(format, func(t *testing.T) {
			r := startedRepository(t, "--object-format="+format)
			r.doneTasks(5)
			r.branch("named", "WI1 one", "WI1 two")
			r.branch("unnamed", "WI2 one", "Tidy up")
			picked := r.branch("picked", "No slug")
			r.reportCommit("WI3", picked[:7])
			r.branch("conflict", "WI4 one")
			r.reportCommit("WI5", r.branch("rebased", "No slug either"))
			r.commit("Meanwhile", "other.txt")
			r.expect("WI1 not-landed", "WI2 not-landed", "WI3 not-landed", "WI4 not-landed", "WI5 not-landed")

			r.git("merge", "--squash", "named")
			r.commit("Both parts of WI-1 (#7)")
			r.git("merge", "--squash", "unnamed")
			squash := r.commit("A feature (#8)")
			r.git("cherry-pick", picked)
			r.commit("WI4, with a conflict resolved", "conflict0.txt")
			r.write("rebased0.txt", "resolved otherwise")
			r.git("add", "--all")
			r.git("commit", "--reuse-message=rebased")
			r.expect()

			r.git("branch", "--delete", "--force", "named", "unnamed", "picked", "conflict", "rebased")
			r.git("revert", squash)
			r.clone().expect("WI2 reverted")
		})
	}
}

func TestVerifyTellsPendingWorkFromAbandoned(t *testing.T) {
	r := startedRepository(t)
	r.doneTasks(4)
	r.commit("WI1 first half", "a.txt")
	r.branch("half", "WI1 second half")
	r.reportCommit("WI2", r.commit("WI2 first try", "b.txt"))
	r.write("b.txt", "better")
	r.git("commit", "--all", "--amend", "--message", "WI2 second try")
	r.branch("dropped", "WI3")
	found := r.expect("WI1 not-landed", "WI3 not-landed")
	testbed.Equal(t, "with no evidence", found.Int("done.noEvidence"), 1)

	r.git("branch", "--delete", "--force", "half", "dropped")
	r.expect("WI3 not-landed")
	r.branch("late", "WI2 one more thing")
	r.expect("WI2 not-landed", "WI3 not-landed")
}

func TestVerifyFollowsReverts(t *testing.T) {
	r := startedRepository(t)
	r.doneTasks(5)
	first := r.commit("WI1", "a.txt")
	r.reportCommit("WI2", r.branch("merged", "No slug"))
	r.git("merge", "--no-ff", "merged")
	merge := r.git("rev-parse", "HEAD")
	r.commit("WI3 by a forge (#3)", "c.txt")
	unwanted := r.commit("Unwanted", "d.txt")
	r.commit("WI5 stays", "e.txt")
	r.expect()

	r.git("revert", first)
	revert := r.git("rev-parse", "HEAD")
	r.git("revert", "--mainline", "1", merge)
	r.commit(`Revert "WI3 by a forge" (#4)`, "c.txt")
	r.commit("WI4 takes it out\n\nThis reverts commit "+unwanted+".", "d.txt")
	r.branch("unmerged", `Revert "WI5 stays"`)
	r.expect("WI1 reverted", "WI2 reverted", "WI3 reverted")

	r.git("revert", revert)
	restored := r.git("rev-parse", "HEAD")
	r.commit("WI3 done again", "c.txt")
	r.expect("WI2 reverted")
	r.git("revert", restored)
	r.expect("WI1 reverted", "WI2 reverted")
}

func TestVerifySeesAForcePush(t *testing.T) {
	r := startedRepository(t)
	r.doneTasks(2)
	r.commit("WI1", "a.txt")
	r.commit("WI2", "b.txt")
	r.clone().expect()
	r.git("reset", "--hard", "HEAD~")
	r.commit("Instead", "c.txt")
	r.clone().expect("WI2 not-landed")
	r.git("reset", "--hard", "HEAD~2")
	r.expect("WI1 not-landed", "WI2 not-landed")
}

func TestALesserCloneKeepsWhatAFullerOneKnew(t *testing.T) {
	r := startedRepository(t)
	r.doneTasks(4)
	r.reportCommit("WI1", r.commit("Old work", "a.txt"))
	r.branch("side", "WI2 second half")
	r.commit("WI2 first half", "b.txt")
	stale := r.clone()
	r.commit("WI3", "c.txt")
	r.commit("WI4", "d.txt")

	shallow := r.clone("--depth=1", "--no-single-branch")
	shallow.expect("WI1 unknown", "WI2 unknown")
	shallow.ok("verify", "--strict")
	r.expect("WI2 not-landed")
	for _, lesser := range []repository{shallow, r.clone("--depth=1"), r.clone("--single-branch"), stale} {
		found := lesser.expect("WI2 not-landed")
		testbed.Equal(t, "landed work, and changes", []int{found.Int("done.landed"), len(found.Strs("changes"))}, []int{3, 0})
	}
}

func TestVerifyJudgesByTheRemotesBranch(t *testing.T) {
	origin := startedRepository(t)
	origin.git("branch", "--move", "trunk")
	origin.doneTasks(1)
	r := origin.clone()
	r.commit("WI1", "a.txt")
	testbed.Equal(t, "the branch", r.expect("WI1 not-landed").Str("branch"), "origin/trunk")
	testbed.Says(t, r.ok("verify", "--strict", "--branch", "trunk"), "1 landed")
	testbed.Says(t, origin.ok("verify"), "No main branch", "1 landed")
}

func TestVerifyLinksNoCommitOlderThanItsItem(t *testing.T) {
	r := startedRepository(t)
	r.at(time.Now().Unix()-60).commit("WI1 of another tracker", "a.txt")
	testbed.Equal(t, "unknown slugs", r.expect().Pluck("unknownSlugs", "slug"), []string{"E1-P001-WI000001"})
	created, err := time.Parse(time.RFC3339, r.json("add", "Task").Str("createdAt"))
	testbed.Check(t, err)
	r.at(created.Unix()-1).commit("WI1 just before", "a.txt")
	sameSecond := r.at(created.Unix()).commit("E1-P001-WI000001", "a.txt")
	r.ok("undo", r.expect().Strs("changes")[0])
	testbed.Equal(t, "commits read after an undo", r.expect().Int("commitsRead"), 4)
	testbed.Equal(t, "the commits", r.metadata("WI1").Pluck("evidence", "ref"), []string{sameSecond})
}

func TestVerifyIsNotMisledByAWrongClock(t *testing.T) {
	r := startedRepository(t)
	r.doneTasks(1)
	now := time.Now().Unix()
	r.at(now+1e6).commit("WI1", "a.txt")
	for i := range int64(12) {
		r.at(now + i).commit("Later")
	}
	testbed.Equal(t, "landed", r.expect().Int("done.landed"), 1)
}

// twins writes two commits whose hashes have the same first seven digits, and returns those.
func (r repository) twins() string {
	const format = "tree %s\nauthor T <t@example.com> 1 +0000\ncommitter T <t@example.com> 1 +0000\n\n%d\n"
	tree := r.git("rev-parse", "HEAD^{tree}")
	seen := map[string]string{}
	for i := 0; ; i++ {
		text := fmt.Sprintf(format, tree, i)
		start := fmt.Sprintf("%x", sha1.Sum(fmt.Appendf(nil, "commit %d\x00%s", len(text), text)))[:7]
		if seen[start] == "" {
			seen[start] = text
			continue
		}
		for _, twin := range []string{text, seen[start]} {
			r.write("twin", twin)
			testbed.Equal(r.t, "the start of a twin's hash", r.git("hash-object", "-t", "commit", "-w", "twin")[:7], start)
		}
		return start
	}
}

func TestAnUnknownHashFailsOnlyStrictly(t *testing.T) {
	r := startedRepository(t)
	r.doneTasks(3)
	r.reportCommit("WI1", strings.Repeat("ab", 20))
	r.reportCommit("WI2", r.twins())
	r.git("branch", "deadbeef")
	r.reportCommit("WI3", "deadbeef")
	r.expect("WI1 unknown", "WI2 unknown", "WI3 unknown")
	testbed.Says(t, r.fails("verify", "--strict"), "unknown here, or ambiguous")
	testbed.Equal(t, "the evidence", r.metadata("WI2").Pluck("evidence", "source"), []string{"reported"})
}

func TestVerifyTakesARepositoryWithNoCommits(t *testing.T) {
	r := newRepository(newShell(t, testdb.SQLite(t)))
	r.doneTasks(1)
	r.write("a.xml", `<testsuite name="a"><testcase name="a"/></testsuite>`)
	testbed.Says(t, r.ok("verify", "--strict", "--report", "a.xml"), "1 with no commit", "there is no commit yet")
	r.reportCommit("WI1", "abcdef0")
	r.expect("WI1 unknown")
}

func TestVerifyInAFreshCloneTellsUnpushedWorkFromAbandoned(t *testing.T) {
	origin := startedRepository(t)
	origin.doneTasks(3)
	origin.commit("First halves of WI1 and WI2", "a.txt")
	origin.branch("dropped", "WI2 second half")
	origin.branch("rebased", "WI3")
	laptop := origin.clone()
	laptop.branch("unpushed", "WI1 second half")
	laptop.expect("WI1 not-landed", "WI2 not-landed", "WI3 not-landed")

	origin.git("branch", "--delete", "--force", "dropped")
	origin.commit("Meanwhile", "b.txt")
	origin.git("rebase", "main", "rebased")
	origin.git("switch", "main")
	origin.clone().expect("WI1 not-landed", "WI3 not-landed")
	origin.git("merge", "rebased")
	origin.clone("--single-branch").expect("WI1 not-landed")
	origin.clone().expect("WI1 not-landed")
}
