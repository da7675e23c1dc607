"""The mathematics. It needs numpy alone and never imports bpy."""

import re
import sys
import warnings

# On macOS, Accelerate sets the floating-point flags in products of finite matrices, and numpy warns although the result
# is right. There the same happens inside numpy's own functions, such as pinv. Other callers keep their warnings.
_QUIET = [re.escape(__name__.rpartition(".")[0]), *(["numpy"] if sys.platform == "darwin" else [])]
warnings.filterwarnings("ignore", r".* encountered in (matmul|dot)$", RuntimeWarning, rf"({'|'.join(_QUIET)})\.")
