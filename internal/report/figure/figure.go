// Package figure draws every figure of phaseret in one style.
//
// A Figure is rows of panels at a physical width. Its Layout is a Page, which
// is written as PNG, PDF or SVG. Margins are measured from what the
// panels draw, so no label is clipped or runs into a neighbour.
//
// The package builds on gonum/plot's vg and font packages and not on plot.Plot,
// whose package parses twelve fonts whenever the program starts.
package figure

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/plot/vg"
)

// The usual widths of a journal's figures.
const (
	OneColumn  = 86 * vg.Millimeter
	TwoColumns = 180 * vg.Millimeter
)

const (
	defaultFontSize = 8
	defaultDPI      = 300
)

// Figure is a grid of panels. Its height follows from its content.
type Figure struct {
	// Width is TwoColumns if zero.
	Width vg.Length
	// FontSize is 8 points if zero. Gaps and line widths scale with it.
	FontSize vg.Length
	// DPI is the resolution of a PNG, 300 if zero.
	DPI int
	// Rows holds the panels, which are lettered in reading order if there are
	// several. Each row fills the width, and rows of equal length line up.
	// A nil panel leaves its place empty.
	Rows [][]Panel
}

// Panel is one part of a figure: an Image, a Map or a Plot.
type Panel interface {
	// prepare checks the panel and does the work that no size affects.
	prepare() (content, error)
}

// content is a panel that is ready to be drawn at any size.
type content interface {
	title() string
	// height is what the content needs for its data at the given width. If it
	// is not rigid, it gives way to the other panels of its row.
	height(width, em vg.Length) (h vg.Length, rigid bool)
	// draw puts the data into area, and labels around it.
	draw(s *scene, area vg.Rectangle)
}

// Page is a figure that has been laid out.
type Page struct {
	Width, Height vg.Length
	panels        []*scene
}

func (p *Page) paint(c canvas) {
	for _, s := range p.panels {
		for _, m := range s.marks {
			m.paint(c)
		}
	}
}

// Layout places the panels and their labels. The page refers to the images'
// pixels, so they must not change until it is drawn.
func (f Figure) Layout() (*Page, error) {
	width, em := cmp.Or(f.Width, TwoColumns), cmp.Or(f.FontSize, defaultFontSize)
	if err := f.CheckSize(); err != nil {
		return nil, err
	}
	fonts, err := loadFonts()
	if err != nil {
		return nil, err
	}
	rows, err := prepareRows(f.Rows)
	if err != nil {
		return nil, err
	}
	g := grid{style: style{fonts, em}, width: width, rows: rows, sides: map[slot]sides{}}
	return g.layout()
}

func prepareRows(panels [][]Panel) ([][]cell, error) {
	var rows [][]cell
	count := 0
	for _, row := range panels {
		var cells []cell
		for column, panel := range row {
			if panel == nil {
				continue
			}
			c, err := panel.prepare()
			if err != nil {
				return nil, fmt.Errorf("figure: panel %s: %w", letter(count), err)
			}
			cells = append(cells, cell{content: c, letter: letter(count), slot: slot{column, len(row)}})
			count++
		}
		if cells != nil {
			rows = append(rows, cells)
		}
	}
	switch count {
	case 0:
		return nil, errors.New("figure: there is no panel to draw")
	case 1:
		rows[0][0].letter = ""
	}
	return rows, nil
}

// letter counts a, b, …, z, aa, ab, …
func letter(index int) string {
	last := string(rune('a' + index%26))
	if index < 26 {
		return last
	}
	return letter(index/26-1) + last
}
