package kernel

// Tiles locates a run of 16×16 tiles: row r of tile t starts at
// Data[t*Step+r*Stride].
type Tiles struct {
	Data         []float32
	Stride, Step int
}

func (t Tiles) row(tile, row int) *[Lanes]float32 {
	return (*[Lanes]float32)(t.Data[tile*t.Step+row*t.Stride:])
}

// first returns the start of n tiles, after checking that the last one fits.
func (t Tiles) first(n int) *float32 {
	_ = t.row(n-1, Lanes-1)
	return &t.Data[0]
}

// Transpose writes the transposes of n tiles of src to dst.
func Transpose(dst, src Tiles, n int) {
	switch active {
	case AVX512:
		transposeAVX512(dst.first(n), dst.Stride, dst.Step, src.first(n), src.Stride, src.Step, n)
	case AVX2:
		transposeAVX2(dst.first(n), dst.Stride, dst.Step, src.first(n), src.Stride, src.Step, n)
	case NEON:
		transposeNEON(dst.first(n), dst.Stride, dst.Step, src.first(n), src.Stride, src.Step, n)
	default:
		transposeGo(dst, src, n, false)
	}
}

// TransposeAdd adds the transposes of n tiles of src to dst.
func TransposeAdd(dst, src Tiles, n int) {
	switch active {
	case AVX512:
		transposeAddAVX512(dst.first(n), dst.Stride, dst.Step, src.first(n), src.Stride, src.Step, n)
	case AVX2:
		transposeAddAVX2(dst.first(n), dst.Stride, dst.Step, src.first(n), src.Stride, src.Step, n)
	case NEON:
		transposeAddNEON(dst.first(n), dst.Stride, dst.Step, src.first(n), src.Stride, src.Step, n)
	default:
		transposeGo(dst, src, n, true)
	}
}

func transposeGo(dst, src Tiles, n int, add bool) {
	var tile [Lanes][Lanes]float32
	for t := range n {
		for r := range tile {
			tile[r] = *src.row(t, r)
		}
		for c := range Lanes {
			out := dst.row(t, c)
			if !add {
				clear(out[:])
			}
			for r := range out {
				out[r] += tile[r][c]
			}
		}
	}
}
