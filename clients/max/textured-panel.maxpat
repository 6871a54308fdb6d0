{"patcher": {
  "fileversion": 1,
  "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
  "classnamespace": "box",
  "openinpresentation": 1,
  "rect": [60, 60, 860, 400],
  "boxes": [
    {"box": {"id": "obj-1", "maxclass": "newobj", "numinlets": 0, "numoutlets": 1, "patching_rect": [20, 190, 95, 22], "text": "r to-textured", "outlettype": [""]}},
    {"box": {"id": "obj-2", "maxclass": "newobj", "numinlets": 1, "numoutlets": 3, "patching_rect": [20, 230, 63, 22], "text": "textured", "outlettype": ["", "", ""]}},
    {"box": {"id": "obj-3", "maxclass": "toggle", "numinlets": 1, "numoutlets": 1, "patching_rect": [66, 12, 22, 22], "ignoreclick": 1, "outlettype": [""], "presentation": 1, "presentation_rect": [66, 12, 22, 22]}},
    {"box": {"id": "obj-4", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [92, 12, 92, 20], "text": "daemon found", "presentation": 1, "presentation_rect": [92, 12, 92, 20]}},
    {"box": {"id": "obj-5", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [12, 44, 43, 20], "text": "reply", "presentation": 1, "presentation_rect": [12, 44, 43, 20]}},
    {"box": {"id": "obj-6", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [66, 44, 700, 22], "text": "", "outlettype": [""], "presentation": 1, "presentation_rect": [66, 44, 700, 22]}},
    {"box": {"id": "obj-7", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [12, 74, 43, 20], "text": "error", "presentation": 1, "presentation_rect": [12, 74, 43, 20]}},
    {"box": {"id": "obj-8", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [66, 74, 700, 22], "text": "", "outlettype": [""], "presentation": 1, "presentation_rect": [66, 74, 700, 22]}},
    {"box": {"id": "obj-9", "maxclass": "outlet", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 330, 30, 30]}},
    {"box": {"id": "obj-10", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "patching_rect": [260, 280, 44, 22], "text": "sel 1", "outlettype": ["", ""]}},
    {"box": {"id": "obj-11", "maxclass": "outlet", "numinlets": 1, "numoutlets": 0, "patching_rect": [260, 330, 30, 30]}},
    {"box": {"id": "obj-12", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [380, 190, 358, 62], "text": "The strip at the foot of each example. It passes on whatever is sent to \"to-textured\". Its outlets give the replies, and a bang when the daemon is found."}},
    {"box": {"id": "obj-13", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [200, 12, 560, 20], "text": "If not, run \"textured\" in a terminal, or send \"connect HOST PORT\".", "presentation": 1, "presentation_rect": [200, 12, 560, 20]}}
  ],
  "lines": [
    {"patchline": {"source": ["obj-1", 0], "destination": ["obj-2", 0]}},
    {"patchline": {"source": ["obj-2", 2], "destination": ["obj-3", 0]}},
    {"patchline": {"source": ["obj-2", 0], "destination": ["obj-6", 1]}},
    {"patchline": {"source": ["obj-2", 1], "destination": ["obj-8", 1]}},
    {"patchline": {"source": ["obj-2", 0], "destination": ["obj-9", 0]}},
    {"patchline": {"source": ["obj-2", 2], "destination": ["obj-10", 0]}},
    {"patchline": {"source": ["obj-10", 0], "destination": ["obj-11", 0]}}
  ]
}}
