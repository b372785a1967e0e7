package web

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// The measures of the graph, in pixels. The template draws nodes of this size.
const (
	nodeWidth   = 212
	nodeHeight  = 62
	layerPitch  = nodeWidth + 52
	rowPitch    = nodeHeight + 14
	graphMargin = 16
	// maxLayersAcross is how many layers fit side by side before the next group of work starts below.
	maxLayersAcross = 4
	lineChars       = 28
)

type graph struct {
	workFilter
	Notes         []string
	Nodes         []*node
	Edges         []edge
	Width, Height int
}

type node struct {
	model.Card
	X, Y int

	prerequisites, dependents []*node
	layer, row                int
	layered, visited          bool
}

// edge leads from a prerequisite to what depends on it. It is met once that is finished.
type edge struct {
	Path, From, To string
	Met            bool
}

// isFinished goes by the status, since a card has no FinishedAt where that is only assumed.
func (n *node) isFinished() bool { return model.StatusOf(n.Status).Finished }

// Lines returns the title as two lines, since SVG does not wrap text.
func (n *node) Lines() [2]string {
	title := []rune(strings.Join(strings.Fields(n.Title), " "))
	if len(title) <= lineChars {
		return [2]string{string(title)}
	}
	end := lineChars
	for i := lineChars / 4; i <= lineChars; i++ {
		if title[i] == ' ' || strings.ContainsRune("-_/", title[i-1]) {
			end = i
		}
	}
	return [2]string{string(title[:end]), model.Cut(strings.TrimSpace(string(title[end:])), lineChars)}
}

func (s *site) graph(ctx context.Context, pc *pageContext) (g graph, err error) {
	if g.workFilter, err = s.loadWorkFilter(ctx, pc); err != nil {
		return g, err
	}
	cards, err := s.Store.Graph(ctx, pc.By, g.Part)
	if err != nil {
		return g, err
	}
	pc.Title = "Dependencies"
	g.Notes = cards.Said
	g.layOut(cards.Cards)
	return g, nil
}

// layOut places each connected group of work in layers, with every prerequisite to the left of what waits for it.
func (g *graph) layOut(cards []model.Card) {
	bySlug := map[string]*node{}
	for _, card := range cards {
		bySlug[card.Slug] = &node{Card: card}
	}
	for _, card := range cards {
		n := bySlug[card.Slug]
		for _, slug := range card.DependsOn {
			if p := bySlug[slug]; p != nil {
				n.prerequisites = append(n.prerequisites, p)
				p.dependents = append(p.dependents, n)
			}
		}
	}
	var groups [][]*node
	for _, card := range cards {
		if group := bySlug[card.Slug].collectComponent(nil); len(group) > 1 {
			groups = append(groups, group)
		}
	}
	slices.SortStableFunc(groups, func(a, b []*node) int { return len(b) - len(a) })
	var left, top, bottom int
	for _, group := range groups {
		layers, rows := assignLayers(group)
		if left > 0 && left+layers > maxLayersAcross {
			left = 0
			top = bottom + graphMargin
		}
		for _, n := range group {
			n.X = graphMargin + (left+n.layer)*layerPitch
			n.Y = graphMargin + top + n.row*rowPitch
			g.Width = max(g.Width, n.X+nodeWidth+graphMargin)
			g.Height = max(g.Height, n.Y+nodeHeight+graphMargin)
		}
		left += layers
		bottom = max(bottom, top+rows*rowPitch)
		g.Nodes = append(g.Nodes, group...)
	}
	for _, n := range g.Nodes {
		implied := map[*node]bool{}
		for _, p := range n.prerequisites {
			p.markTransitive(implied)
		}
		for _, p := range n.prerequisites {
			if !implied[p] {
				g.Edges = append(g.Edges, edge{edgePath(p, n), p.Slug, n.Slug, p.isFinished()})
			}
		}
	}
}

// markTransitive marks all that an unfinished n waits for, however indirectly. Whatever waits for n needs no arrow from
// those.
func (n *node) markTransitive(implied map[*node]bool) {
	for _, p := range n.prerequisites {
		if !n.isFinished() && !implied[p] {
			implied[p] = true
			p.markTransitive(implied)
		}
	}
}

// edgePath returns the path of an edge. One that passes other layers runs in the gap between two rows, and so under no
// node.
func edgePath(from, to *node) string {
	const (
		gap   = layerPitch - nodeWidth
		arrow = 2
	)
	x := from.X + nodeWidth
	y := from.Y + nodeHeight/2
	path := fmt.Sprintf("M%d %d", x, y)
	bend := func(toX, toY int) {
		path += fmt.Sprintf("C%d %d %d %d %d %d", x+gap/2, y, toX-gap/2, toY, toX, toY)
		x = toX
		y = toY
	}
	if to.layer > from.layer+1 {
		lane := to.Y - (rowPitch-nodeHeight)/2
		if from.Y > to.Y {
			lane += rowPitch
		}
		bend(x+gap, lane)
		x = to.X - gap
		path += fmt.Sprintf("H%d", x)
	}
	bend(to.X-arrow, to.Y+nodeHeight/2)
	return path
}

// collectComponent appends all that is connected to n and not yet in a group.
func (n *node) collectComponent(group []*node) []*node {
	if n.visited {
		return group
	}
	n.visited = true
	group = append(group, n)
	for _, next := range slices.Concat(n.prerequisites, n.dependents) {
		group = next.collectComponent(group)
	}
	return group
}

// depth returns the length of the longest chain of prerequisites before n.
func (n *node) depth() int {
	if !n.layered {
		n.layered = true
		for _, p := range n.prerequisites {
			n.layer = max(n.layer, p.depth()+1)
		}
	}
	return n.layer
}

// assignLayers gives each node of a group its layer and its row, as near as it can to the rows of its prerequisites.
func assignLayers(group []*node) (layers, rows int) {
	for _, n := range group {
		layers = max(layers, n.depth()+1)
	}
	byLayer := make([][]*node, layers)
	for _, n := range group {
		if len(n.prerequisites) == 0 { // It moves up to the first that needs it.
			n.layer = slices.MinFunc(n.dependents, func(a, b *node) int { return a.layer - b.layer }).layer - 1
		}
		byLayer[n.layer] = append(byLayer[n.layer], n)
	}
	for _, layer := range byLayer {
		for _, n := range layer {
			for _, p := range n.prerequisites {
				n.row += p.row
			}
			n.row /= max(len(n.prerequisites), 1)
		}
		slices.SortStableFunc(layer, func(a, b *node) int {
			return cmp.Or(min(len(b.prerequisites), 1)-min(len(a.prerequisites), 1), a.row-b.row)
		})
		free := 0
		for _, n := range layer {
			n.row = max(n.row, free)
			free = n.row + 1
		}
		rows = max(rows, free)
	}
	return layers, rows
}
