package profiles

import (
	"reflect"
	"slices"
	"strings"

	"rbglab/device/connect"
)

// keepZeros notes the keys that a profile sets to zero in a family with a base.
// Once decoded they look left out, and the base would fill them.
func keepZeros(family *connect.Family, tree map[string]any) {
	if family == nil || family.Base == "" {
		return
	}
	source, _ := tree["source"].(map[string]any)
	table, _ := source["family"].(map[string]any)
	for _, field := range reflect.VisibleFields(reflect.TypeOf(*family)) {
		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		value := reflect.ValueOf(*family).FieldByIndex(field.Index)
		isZero := value.IsZero() || value.Kind() == reflect.Slice && value.Len() == 0
		if table[key] != nil && isZero && !slices.Contains(family.Without, key) {
			family.Without = append(family.Without, key)
		}
	}
}
