textured_SOURCES += \
    daemon/http/corpus_views.c \
    daemon/http/corpus_views.h \
    daemon/http/http.c \
    daemon/http/lws_poll.c \
    daemon/http/lws_poll.h \
    daemon/http/media.c \
    daemon/http/media.h \
    daemon/http/origin.c \
    daemon/http/origin.h \
    daemon/http/oscquery.c \
    daemon/http/oscquery.h \
    daemon/http/oscquery_node.c \
    daemon/http/oscquery_node.h \
    daemon/http/page.h \
    daemon/http/request.c \
    daemon/http/request.h \
    daemon/http/response.c \
    daemon/http/response.h \
    daemon/http/routes.c \
    daemon/http/routes.h \
    daemon/http/tree_changes.c \
    daemon/http/tree_changes.h \
    daemon/http/websocket.c \
    daemon/http/websocket.h
