package verify

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"project-mcp/internal/git"
	"project-mcp/internal/model"
)

const (
	scanVersion = 1
	// A scan keeps so many of the main branch's latest commits, of commits off it, and of slugs that name nothing.
	keptRecent  = 20
	keptOffMain = 2_000
	keptUnknown = 20
)

// scan is how far a repository has been read. The tracker keeps it between runs, so that a fresh clone has it too.
type scan struct {
	Version int `json:"version"`
	// Root is a first commit of the main branch, by which the repository is recognised.
	Root string `json:"root"`
	// Recent begins with the main branch's tip, whose time is Time.
	Recent []string `json:"recent"`
	Time   int64    `json:"time"`
	Tips   []string `json:"tips"`
	// Reverts maps commits of the main branch to those that they say they revert.
	Reverts map[string][]string `json:"reverts"`
	Unknown []UnknownSlug       `json:"unknown"`
	// Unpushed holds commits of done work that only a local branch had. Another clone must not take them for abandoned.
	Unpushed []string `json:"unpushed"`
}

// progress is how the main branch stands to the last scan.
type progress int

const (
	// unrelated is for no scan, or one of another repository.
	unrelated progress = iota
	continued
	// rewritten is for a branch that has lost commits, as by a force push.
	rewritten
	// behind is for a clone that has not fetched what another had.
	behind
)

// compare takes a note that it cannot read for none.
func (v *verifier) compare(ctx context.Context, note string) (last scan, is progress, err error) {
	tip := v.clone.main.Hash
	readable := json.Unmarshal([]byte(note), &last) == nil && last.Version == scanVersion && len(last.Recent) > 0
	if !readable || tip == "" {
		return last, unrelated, nil
	}
	if err := v.commits.load(ctx, v.clone, []string{tip, last.Recent[0], last.Root}); err != nil {
		return last, unrelated, err
	}
	_, hasLast := v.commits[last.Recent[0]]
	_, hasRoot := v.commits[last.Root]
	isOlder := v.commits[tip].Time < last.Time || slices.Contains(last.Recent, tip)
	switch {
	case hasLast:
		isAncestor, err := v.clone.IsAncestor(ctx, last.Recent[0], tip)
		if isAncestor {
			return last, continued, err
		}
		return last, rewritten, err
	case isOlder && (hasRoot || v.clone.shallow):
		return last, behind, nil
	case hasRoot:
		return last, rewritten, nil
	}
	return last, unrelated, nil
}

// readCommits reads the commits that the last scan has not, and links those that name something.
func (v *verifier) readCommits(ctx context.Context, note string) error {
	last, is, err := v.compare(ctx, note)
	if err != nil {
		return err
	}
	v.progress = is
	v.unpushed = setOf(last.Unpushed)
	if is != continued {
		last = scan{}
	}
	v.scan = scan{Version: scanVersion, Root: last.Root, Time: last.Time, Tips: first(v.clone.tips, keptOffMain), Reverts: last.Reverts}
	if v.scan.Reverts == nil {
		v.scan.Reverts = map[string][]string{}
	}
	if err := v.clone.Log(ctx, git.Range{From: v.clone.mainTip(), Not: first(last.Recent, 1)}, v.readMainCommit); err != nil {
		return err
	}
	read, err := v.clone.present(ctx, last.Tips)
	if err != nil {
		return err
	}
	if err := v.clone.Log(ctx, git.Range{From: v.clone.tips, Not: append(read, v.clone.mainTip()...)}, v.readCommit); err != nil {
		return err
	}
	v.scan.Recent = first(append(v.scan.Recent, last.Recent...), keptRecent)
	for _, unknown := range last.Unknown {
		v.noteUnknown(unknown)
	}
	return nil
}

func (v *verifier) readMainCommit(commit git.Commit) {
	if len(v.scan.Recent) == 0 {
		v.scan.Time = commit.Time
	}
	if len(v.scan.Recent) < keptRecent {
		v.scan.Recent = append(v.scan.Recent, commit.Hash)
	}
	if v.progress == continued {
		v.arrived[commit.Hash] = true
	}
	if len(commit.Parents) == 0 {
		v.scan.Root = cmp.Or(v.scan.Root, commit.Hash)
	}
	if reverted := revertedHashes(commit.Message); len(reverted) > 0 {
		v.scan.Reverts[commit.Hash] = reverted
		v.newReverts = true
	}
	v.readCommit(commit)
}

func (v *verifier) readCommit(commit git.Commit) {
	v.report.CommitsRead++
	for _, slug := range namedSlugs(commit.Message, v.report.Project) {
		named := v.bySlug[slug]
		switch {
		case named == nil:
			v.noteUnknown(UnknownSlug{Slug: slug, Commit: commit.Hash})
		case commit.Time >= named.CreatedAt.UTC().Unix():
			v.commits.add(commit)
			named.found = append(named.found, commit.Hash)
		}
	}
}

func (v *verifier) noteUnknown(unknown UnknownSlug) {
	isSame := func(other UnknownSlug) bool { return other.Slug == unknown.Slug }
	if len(v.scan.Unknown) < keptUnknown && v.bySlug[unknown.Slug] == nil && !slices.ContainsFunc(v.scan.Unknown, isSame) {
		v.scan.Unknown = append(v.scan.Unknown, unknown)
	}
}

// scanNote returns the scan for the tracker to keep, or "" where the one that it has is better.
func (v *verifier) scanNote() (string, error) {
	if v.clone.shallow || v.clone.main.Hash == "" || v.progress == behind {
		return "", nil
	}
	v.scan.Unpushed = first(distinct(v.scan.Unpushed), keptOffMain)
	note, err := model.Encode(v.scan)
	if len(note) > model.MaxScanChars {
		v.report.note("The main branch has too many reverts to remember, so the next run reads these commits again.")
		return "", err
	}
	return string(note), err
}
