package figure

import (
	"fmt"

	"gonum.org/v1/plot/vg"
)

// Distances in units of the font size.
const (
	pageBorder = 0.5
	columnGap  = 1.4
	rowGap     = 1.2
	leastWidth = 4   // of a panel's data
	titleReach = 2.5 // how far a title may pass the right edge of the data
)

// slot is a column among the rows that have the same number of columns.
type slot struct{ column, of int }

// sides is the room that labels take left and right of the data.
type sides struct{ left, right vg.Length }

type cell struct {
	content
	letter string
	slot   slot
}

// grid gives the panels of a row data areas of one size.
type grid struct {
	style
	width vg.Length
	rows  [][]cell
	sides map[slot]sides
}

func (g *grid) layout() (*Page, error) {
	// Labels depend on the room for data, and that room on the labels. Sides
	// only grow, and in whole steps, so this ends.
	for grown := true; grown; {
		grown = false
		for _, row := range g.rows {
			if columns := row[0].slot.of; g.dataWidth(columns) < leastWidth*g.em {
				return nil, fmt.Errorf("figure: %.0f mm is too narrow for a row of %d with %g pt labels; "+
					"use a wider figure, a smaller font or fewer panels a row", g.width/vg.Millimeter, columns, g.em)
			}
			grown = g.growSides(row) || grown
		}
	}
	tops := make([]vg.Length, len(g.rows))
	height := pageBorder * g.em
	for i := len(g.rows) - 1; i >= 0; i-- {
		_, box := g.drawRow(g.rows[i], 0)
		tops[i] = height - box.Min.Y
		height += box.Size().Y + rowGap*g.em
	}
	page := &Page{Width: g.width, Height: height + (pageBorder-rowGap)*g.em}
	for i, row := range g.rows {
		scenes, _ := g.drawRow(row, tops[i])
		page.panels = append(page.panels, scenes...)
	}
	return page, nil
}

// growSides makes room for a row's labels and reports whether any was lacking.
func (g *grid) growSides(row []cell) (grown bool) {
	scenes, _ := g.drawRow(row, 0)
	step := g.em / 16
	for i, s := range scenes {
		box, have := s.bounds(), g.sides[row[i].slot]
		need := sides{s.area.Min.X - box.Min.X, box.Max.X - s.area.Max.X}
		if need.left > have.left || need.right > have.right {
			g.sides[row[i].slot] = sides{max(have.left, need.left+step), max(have.right, need.right+step)}
			grown = true
		}
	}
	return grown
}

func (g *grid) dataWidth(columns int) vg.Length {
	free := g.width - (2*pageBorder+columnGap*vg.Length(columns-1))*g.em
	for column := range columns {
		s := g.sides[slot{column, columns}]
		free -= s.left + s.right
	}
	return free / vg.Length(columns)
}

func (g *grid) dataLeft(at slot) vg.Length {
	x := pageBorder*g.em + g.sides[at].left
	for column := range at.column {
		s := g.sides[slot{column, at.of}]
		x += s.left + g.dataWidth(at.of) + s.right + columnGap*g.em
	}
	return x
}

func (g *grid) dataHeight(row []cell, width vg.Length) vg.Length {
	var rigid, flexible vg.Length
	for _, c := range row {
		if h, isRigid := c.height(width, g.em); isRigid {
			rigid = max(rigid, h)
		} else {
			flexible = max(flexible, h)
		}
	}
	if rigid > 0 {
		return max(rigid, 0.6*flexible)
	}
	return flexible
}

// drawRow draws a row whose data end at the height top, and returns its bounds.
func (g *grid) drawRow(row []cell, top vg.Length) ([]*scene, vg.Rectangle) {
	width := g.dataWidth(row[0].slot.of)
	height := g.dataHeight(row, width)
	scenes := make([]*scene, len(row))
	box := rectangle(0, top, 0, 0)
	for i, c := range row {
		s := &scene{style: g.style, area: rectangle(g.dataLeft(c.slot), top-height, width, height)}
		c.draw(s, s.area)
		s.heading(c.letter, c.title())
		scenes[i], box = s, union(box, s.bounds())
	}
	return scenes, box
}

// heading writes the panel's letter and title above its data.
func (s *scene) heading(letter, title string) {
	at := vg.Point{X: s.area.Min.X, Y: s.area.Max.Y + 0.85*s.em} // clear of a label at the top of an axis
	var indent vg.Length
	bold := s.boldText(letter)
	if letter != "" {
		indent = bold.width + 0.6*s.em
	}
	lines := s.wrap(title, s.area.Size().X+titleReach*s.em-indent)
	at.Y += vg.Length(max(len(lines)-1, 0)) * lineHeight * s.em
	s.write(bold, at, baselineLeft)
	for _, line := range lines {
		s.write(line, at.Add(vg.Point{X: indent}), baselineLeft)
		at.Y -= lineHeight * s.em
	}
}
