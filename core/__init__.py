"""The mathematics. It needs numpy alone and never imports bpy."""
