LIBS += -llzf
