package raster

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
)

// Kind is how a sample's bits are to be understood.
type Kind int

// The kinds of sample. Float is IEEE 754.
const (
	Unsigned Kind = iota
	Signed
	Float
)

// Type is a kind of sample and its size in bytes.
type Type struct {
	Kind Kind
	Size int
}

// Known reports whether samples of this type can be decoded.
func (t Type) Known() bool { return decoders[t] != nil }

// String returns NumPy's name for the type.
func (t Type) String() string {
	return [...]string{Unsigned: "uint", Signed: "int", Float: "float"}[t.Kind] + strconv.Itoa(8*t.Size)
}

// Largest returns the largest value of an integer type, or 0 for a float.
func (t Type) Largest() float64 {
	switch t.Kind {
	case Unsigned:
		return math.Ldexp(1, 8*t.Size) - 1
	case Signed:
		return math.Ldexp(1, 8*t.Size-1) - 1
	default:
		return 0
	}
}

// Encoding is how samples are stored. Its Type must be Known.
type Encoding struct {
	Type
	BigEndian bool
}

// chunkSamples keeps the bytes in cache between reading and converting them.
const chunkSamples = 32 << 10

// Read fills dst from consecutive samples at offset.
func (e Encoding) Read(dst []float32, file File, offset uint64) error {
	buf := make([]byte, min(len(dst), chunkSamples)*e.Size)
	for chunk := range slices.Chunk(dst, chunkSamples) {
		raw := buf[:len(chunk)*e.Size]
		if err := file.Fill(raw, offset); err != nil {
			return err
		}
		e.Decode(chunk, raw)
		offset += uint64(len(raw))
	}
	return nil
}

// Decode converts len(dst) samples. It may overwrite raw.
func (e Encoding) Decode(dst []float32, raw []byte) {
	if e.BigEndian {
		swapBytes(raw[:len(dst)*e.Size], e.Size)
	}
	decoders[e.Type](dst, raw)
}

var little, big = binary.LittleEndian, binary.BigEndian

func swapBytes(raw []byte, size int) {
	switch size {
	case 2:
		for ; len(raw) >= 2; raw = raw[2:] {
			little.PutUint16(raw, big.Uint16(raw))
		}
	case 4:
		for ; len(raw) >= 4; raw = raw[4:] {
			little.PutUint32(raw, big.Uint32(raw))
		}
	case 8:
		for ; len(raw) >= 8; raw = raw[8:] {
			little.PutUint64(raw, big.Uint64(raw))
		}
	}
}

// decoders convert little-endian samples.
var decoders = map[Type]func(dst []float32, raw []byte){
	{Unsigned, 1}: decode8[uint8], {Signed, 1}: decode8[int8],
	{Unsigned, 2}: decode16[uint16], {Signed, 2}: decode16[int16],
	{Unsigned, 4}: decodeUint32, {Signed, 4}: decodeInt32,
	{Unsigned, 8}: decode64[uint64], {Signed, 8}: decode64[int64],
	{Float, 2}: decodeFloat16, {Float, 4}: decodeFloat32, {Float, 8}: decodeFloat64,
}

func decode8[T uint8 | int8](dst []float32, raw []byte) {
	for i := range dst {
		dst[i] = float32(T(raw[i]))
	}
}

func decode16[T uint16 | int16](dst []float32, raw []byte) {
	for i := range dst {
		dst[i] = float32(T(little.Uint16(raw[2*i:])))
	}
}

// decodeUint32 turns a detector's mark for a gap into NaN here, since float32
// cannot tell it from the counts just below.
func decodeUint32(dst []float32, raw []byte) {
	const gap = math.MaxUint32
	for i := range dst {
		if count := little.Uint32(raw[4*i:]); count == gap {
			dst[i] = float32(math.NaN())
		} else {
			dst[i] = float32(count)
		}
	}
}

func decodeInt32(dst []float32, raw []byte) {
	for i := range dst {
		dst[i] = float32(int32(little.Uint32(raw[4*i:])))
	}
}

func decode64[T uint64 | int64](dst []float32, raw []byte) {
	for i := range dst {
		dst[i] = float32(T(little.Uint64(raw[8*i:])))
	}
}

func decodeFloat16(dst []float32, raw []byte) {
	for i := range dst {
		half := uint32(little.Uint16(raw[2*i:]))
		sign, magnitude := half>>15<<31, half&0x7fff<<13
		if half&0x7c00 == 0x7c00 { // infinity or NaN
			magnitude |= 0xff << 23
		}
		// The factor corrects the exponent's bias, for subnormal numbers too.
		dst[i] = math.Float32frombits(sign|magnitude) * 0x1p112
	}
}

func decodeFloat32(dst []float32, raw []byte) {
	for i := range dst {
		dst[i] = math.Float32frombits(little.Uint32(raw[4*i:]))
	}
}

func decodeFloat64(dst []float32, raw []byte) {
	for i := range dst {
		dst[i] = float32(math.Float64frombits(little.Uint64(raw[8*i:])))
	}
}
