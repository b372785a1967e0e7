package verify

import (
	"context"
	"maps"
	"slices"

	"project-mcp/internal/git"
)

// history says where some commits stand: on the main branch or off it, and reverted or not.
type history struct {
	*clone
	commits commitSet
	// offMain maps those that the main branch lacks, and the commits of all other branches, to their parents.
	offMain map[string][]string
	// onBranch holds the commits of offMain that a branch has. The others were amended, rebased or abandoned.
	onBranch map[string]bool
	// pushed holds those that a remote's branch has.
	pushed map[string]bool
	// revertedBy maps a commit to those of the main branch that revert it.
	revertedBy map[string][]string
}

// locate finds out which of the commits, given by whole hashes, the main branch lacks.
func (h *history) locate(ctx context.Context, hashes []string) (err error) {
	if err := h.commits.load(ctx, h.clone, hashes); err != nil {
		return err
	}
	known := slices.DeleteFunc(hashes, func(hash string) bool { return !h.has(hash) })
	h.offMain, err = h.Parents(ctx, git.Range{From: distinct(slices.Concat(known, h.tips)), Not: h.mainTip()})
	if err != nil {
		return err
	}
	h.onBranch = setOf(reachable(h.offMain, h.tips))
	h.pushed = setOf(reachable(h.offMain, h.remoteTips))
	return nil
}

// confirmOffMain checks a commit that seems to be off the main branch. The walk of locate ends by the commits' dates, and
// so may not reach one that a wrong clock has put in the future.
func (h *history) confirmOffMain(ctx context.Context, hash string) error {
	isOnMain, err := h.IsAncestor(ctx, hash, h.main.Hash)
	if isOnMain {
		for _, ancestor := range reachable(h.offMain, []string{hash}) {
			delete(h.offMain, ancestor)
		}
	}
	return err
}

// reachable returns the starts and all that edges lead to from them, the nearest first.
func reachable(edges map[string][]string, starts []string) []string {
	seen := map[string]bool{}
	var all []string
	for queue := slices.Clone(starts); len(queue) > 0; queue = queue[1:] {
		if hash := queue[0]; !seen[hash] {
			seen[hash] = true
			all = append(all, hash)
			queue = append(queue, edges[hash]...)
		}
	}
	return all
}

func (h *history) has(hash string) bool {
	_, has := h.commits[hash]
	return has
}

// isOnMain is for a commit that locate was given, or that was found on the main branch since.
func (h *history) isOnMain(hash string) bool {
	_, isOff := h.offMain[hash]
	return h.has(hash) && !isOff
}

// readReverts takes what commits say they revert. The revert of a merge reverts all that the merge brought in.
func (h *history) readReverts(ctx context.Context, reverts map[string][]string) error {
	whole, err := h.Resolve(ctx, slices.Concat(slices.Collect(maps.Values(reverts))...))
	if err != nil {
		return err
	}
	if err := h.commits.load(ctx, h.clone, slices.AppendSeq(slices.Collect(maps.Values(whole)), maps.Keys(reverts))); err != nil {
		return err
	}
	h.revertedBy = map[string][]string{}
	for _, revert := range slices.Sorted(maps.Keys(reverts)) {
		for _, hash := range reverts[revert] {
			commit, has := h.commits[whole[hash]]
			if !has {
				continue
			}
			undone := map[string][]string{commit.Hash: nil}
			if commit.IsMerge() {
				if undone, err = h.Parents(ctx, git.Range{From: []string{commit.Hash}, Not: commit.Parents[:1]}); err != nil {
					return err
				}
			}
			for hash := range undone {
				h.revertedBy[hash] = append(h.revertedBy[hash], revert)
			}
		}
	}
	return nil
}

// matchRevertsBySubject is for an item's reverts that name none of its commits by hash: a forge wrote their messages,
// or they were rebased together with what they revert. onMain is the item's commits of the main branch.
func (h *history) matchRevertsBySubject(onMain []git.Commit) {
	for _, revert := range onMain {
		subject := revertedSubject(revert.Subject())
		if subject == "" || h.revertsAny(revert, onMain) {
			continue
		}
		for _, commit := range onMain {
			if commit.Time <= revert.Time && hasSubject(commit.Subject(), subject) {
				h.revertedBy[commit.Hash] = append(h.revertedBy[commit.Hash], revert.Hash)
			}
		}
	}
}

func (h *history) revertsAny(revert git.Commit, commits []git.Commit) bool {
	return slices.ContainsFunc(commits, func(commit git.Commit) bool { return slices.Contains(h.revertedBy[commit.Hash], revert.Hash) })
}

// maxRevertChain bounds a chain of reverts of reverts, since messages may claim a circle.
const maxRevertChain = 16

// standingRevert returns a commit that reverts the given one and is not reverted itself, or "".
func (h *history) standingRevert(hash string, depth int) string {
	for _, revert := range h.revertedBy[hash] {
		if depth >= maxRevertChain || h.standingRevert(revert, depth+1) == "" {
			return revert
		}
	}
	return ""
}
