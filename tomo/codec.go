package tomo

import (
	"fmt"
	"io"
	"unsafe"
)

// A codec writes or reads the values that it is shown, so that one list of them serves both ways.
// They are kept as they lie in memory, since only the same build reads them.
type codec struct {
	w   io.Writer
	r   io.Reader
	err error
}

func encode(w io.Writer, walk func(*codec)) error {
	c := codec{w: w}
	walk(&c)
	return c.err
}

func decode(r io.Reader, walk func(*codec)) error {
	c := codec{r: r}
	walk(&c)
	return c.err
}

// plain types hold no pointers.
type plain interface {
	float32 | float64 | int | int64 | bool | Shift | strain | exposureSummary | box
}

func bytesOf[T plain](x []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*int(unsafe.Sizeof(x[0])))
}

// arrays have their lengths already.
func arrays[T plain](c *codec, all ...[]T) {
	for _, x := range all {
		switch {
		case c.err != nil:
		case c.w != nil:
			_, c.err = c.w.Write(bytesOf(x))
		default:
			_, c.err = io.ReadFull(c.r, bytesOf(x))
		}
	}
}

func values[T plain](c *codec, all ...*T) {
	for _, value := range all {
		arrays(c, unsafe.Slice(value, 1))
	}
}

// list visits the items of a list of any length. One that is read is new, and nil if it is empty.
func list[T any](c *codec, items *[]T, visit func(*T)) {
	const longest = 1 << 28
	n := len(*items)
	if values(c, &n); c.err == nil && (n < 0 || n > longest) {
		c.err = fmt.Errorf("a list cannot have %d items", n)
	}
	if c.err != nil {
		return
	}
	if c.r != nil {
		*items = append([]T(nil), make([]T, n)...)
	}
	for i := range *items {
		visit(&(*items)[i])
	}
}

func valueList[T plain](c *codec, items *[]T) { list(c, items, func(item *T) { values(c, item) }) }
