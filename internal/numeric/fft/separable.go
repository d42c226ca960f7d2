package fft

import "github.com/phaseret/phaseret/internal/numeric/parallel"

// A Visitor fills or reads the complex strip with the given index. Calls with
// different workers run at the same time.
type Visitor func(worker, index int, strip []float32)

// Separable convolves a complex image with a kernel that is a product of one
// along rows and one along columns, in two passes over memory. Only a window
// at the origin is delivered; columns outside it skip the second pass. The
// caller's pointwise work runs inside the passes, while a strip is in cache.
type Separable struct {
	threads, windowRows int
	across, down        *line
	between             columns
	scratch             [][]float32

	transfer                    *Transfer
	fill, read                  Visitor
	rowsThere, columnsThere     parallel.Task
	columnsAdjoint, rowsAdjoint parallel.Task
}

// NewSeparable plans for a grid whose sides come from Size.
func NewSeparable(rows, cols, windowRows, windowCols, threads int) *Separable {
	threads = parallel.Threads(threads)
	s := &Separable{
		threads: threads, windowRows: windowRows,
		across: newLine(cols), down: newLine(rows),
		between: newColumns(rows, Strips(windowCols)),
		scratch: scratchStrips(threads, cols),
	}
	s.rowsThere, s.columnsThere = s.convolveBand, s.convolveColumn
	s.columnsAdjoint, s.rowsAdjoint = s.correlateColumn, s.correlateBand
	return s
}

// Transfer is a separable transfer function, ready for one Separable.
type Transfer struct{ across, down, acrossConj, downConj []float32 }

// NewTransfer samples the two factors at frequencies in cycles per pixel.
func (s *Separable) NewTransfer(across, down func(frequency float64) complex128) *Transfer {
	t := &Transfer{}
	t.across, t.acrossConj = s.across.sample(across)
	t.down, t.downConj = s.down.sample(down)
	return t
}

func (l *line) sample(transfer func(frequency float64) complex128) (factors, conjugates []float32) {
	n := float64(l.n)
	for _, k := range l.frequency {
		z := transfer(float64(k) / n)
		re, im := float32(real(z)/n), float32(imag(z)/n)
		factors, conjugates = append(factors, re, im), append(conjugates, re, -im)
	}
	return factors, conjugates
}

// Convolve has fillRows supply each band of 16 rows, and hands readColumns the
// window's part of each strip of 16 columns.
func (s *Separable) Convolve(t *Transfer, fillRows, readColumns Visitor) {
	s.transfer, s.fill, s.read = t, fillRows, readColumns
	parallel.For(s.threads, s.down.n/Lanes, s.rowsThere)
	parallel.For(s.threads, s.between.count, s.columnsThere)
}

// Adjoint is the adjoint of Convolve: from the window's columns to all rows.
func (s *Separable) Adjoint(t *Transfer, fillColumns, readRows Visitor) {
	s.transfer, s.fill, s.read = t, fillColumns, readRows
	parallel.For(s.threads, s.between.count, s.columnsAdjoint)
	parallel.For(s.threads, s.down.n/Lanes, s.rowsAdjoint)
}

func (s *Separable) convolveBand(worker, band int) {
	strip := s.scratch[worker]
	s.fill(worker, band, strip)
	s.across.transform(strip, convolve, s.transfer.across)
	s.between.put(band, strip)
}

func (s *Separable) convolveColumn(worker, index int) {
	strip := s.between.strip(index)
	s.down.transform(strip, convolve, s.transfer.down)
	s.read(worker, index, strip[:s.windowRows*Element])
}

func (s *Separable) correlateColumn(worker, index int) {
	strip := s.between.strip(index)
	s.fill(worker, index, strip[:s.windowRows*Element])
	clear(strip[s.windowRows*Element:])
	s.down.transform(strip, convolve, s.transfer.downConj)
}

func (s *Separable) correlateBand(worker, band int) {
	strip := s.scratch[worker]
	s.between.get(band, strip)
	clear(strip[s.between.count*Lanes*Element:])
	s.across.transform(strip, convolve, s.transfer.acrossConj)
	s.read(worker, band, strip)
}
