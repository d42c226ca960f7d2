package source

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"unsafe"

	"github.com/phaseret/phaseret/data"
)

// A reordered stack has a part of every view in each stored frame. The first read
// sorts it into a temporary file, so that all views together take one pass over it.
type reordered struct {
	stored file
	order  Order

	mu sync.RWMutex
	// sorted holds the views as float32, unless direct has them.
	sorted *os.File
	// direct is a stack in Fortran order, in which each view already lies in one piece.
	direct *data.Stack
}

func (r *reordered) frame(view int, channel data.Channel) (data.Frame, error) {
	if err := r.open(channel); err != nil {
		return data.Frame{}, err
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	if r.direct != nil {
		frame, err := r.direct.Frame(view)
		return transposed(frame), err
	}
	_, s := r.order.read(r.stored.frames, r.stored.shape)
	frame := data.NewFrame(s.rows, s.cols)
	raw := bytesOf(frame.Pix)
	if _, err := r.sorted.ReadAt(raw, int64(view)*int64(len(raw))); err != nil {
		return data.Frame{}, r.scratchError(err)
	}
	return frame, nil
}

func (r *reordered) open(channel data.Channel) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.sorted != nil || r.direct != nil {
		return nil
	}
	stack, err := r.stored.reopen()
	if err != nil {
		return err
	}
	if r.order == ViewsLast && stack.ReverseAxes() {
		r.direct = stack
		return nil
	}
	defer func() { _ = stack.Close() }()
	sorted, err := os.CreateTemp("", "phaseret-views-")
	if err != nil {
		return r.scratchError(err)
	}
	_ = os.Remove(sorted.Name()) // Where an open file may lose its name, even a killed run leaves nothing.
	const bandBytes = 64 << 20
	if err := r.sort(sorted, stack, channel, bandBytes); err != nil {
		discard(sorted)
		return err
	}
	r.sorted = sorted
	return nil
}

// sort copies as many rows of all views at a time as fit in bandBytes.
func (r *reordered) sort(dst *os.File, stack *data.Stack, channel data.Channel, bandBytes int) error {
	const pixelBytes = 4
	views, s := r.order.read(r.stored.frames, r.stored.shape)
	height := min(max(bandBytes/(pixelBytes*views*s.cols), 1), s.rows)
	band := data.NewFrame(views, height*s.cols)
	for top := 0; top < s.rows; top += height {
		rows := min(height, s.rows-top)
		for row := range rows {
			sinogram, err := stack.ChannelFrame(top+row, channel)
			if err != nil {
				return err
			}
			if r.order == ViewsLast {
				sinogram = transposed(sinogram)
			}
			for view := range views {
				copy(band.Row(view)[row*s.cols:], sinogram.Row(view))
			}
		}
		for view := range views {
			at := (int64(view)*int64(s.rows) + int64(top)) * int64(s.cols) * pixelBytes
			if _, err := dst.WriteAt(bytesOf(band.Row(view)[:rows*s.cols]), at); err != nil {
				return r.scratchError(err)
			}
		}
	}
	return nil
}

func (r *reordered) scratchError(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: sorting its views needs 4 bytes a pixel in %s: %w; set TMPDIR to a folder with room, or save the stack as %s",
		r.stored.path, os.TempDir(), err, ViewsFirst.Axes())
}

// close lets a later read begin afresh.
func (r *reordered) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.sorted != nil {
		discard(r.sorted)
	}
	if r.direct != nil {
		_ = r.direct.Close() // only read from
	}
	r.sorted, r.direct = nil, nil
}

func discard(temporary *os.File) {
	_ = temporary.Close()
	_ = os.Remove(temporary.Name())
}

func bytesOf(pix []float32) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(&pix[0])), 4*len(pix)) }
