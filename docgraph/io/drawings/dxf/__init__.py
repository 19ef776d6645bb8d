"""DXF drawings, through ezdxf."""
