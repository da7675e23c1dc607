"""How each type of Blender attribute is read and written in bulk."""

from typing import Any, NamedTuple

import numpy as np


class AttributeType(NamedTuple):
    field: str  # the property that holds a value
    dtype: Any
    width: int
    mixes: bool  # values can be interpolated


ATTRIBUTE_TYPES = {
    "FLOAT": AttributeType("value", np.float32, 1, True),
    "FLOAT2": AttributeType("vector", np.float32, 2, True),
    "FLOAT_VECTOR": AttributeType("vector", np.float32, 3, True),
    "FLOAT4": AttributeType("vector", np.float32, 4, True),
    "FLOAT_COLOR": AttributeType("color", np.float32, 4, True),
    "BYTE_COLOR": AttributeType("color", np.float32, 4, True),
    "QUATERNION": AttributeType("value", np.float32, 4, False),
    "FLOAT4X4": AttributeType("value", np.float32, 16, False),
    "BOOLEAN": AttributeType("value", bool, 1, False),
    "INT": AttributeType("value", np.int32, 1, False),
    "INT8": AttributeType("value", np.int32, 1, False),
    "INT16_2D": AttributeType("value", np.int32, 2, False),
    "INT32_2D": AttributeType("value", np.int32, 2, False),
}
