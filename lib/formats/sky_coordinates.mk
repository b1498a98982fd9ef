%/leo-streaks: LIBS += -lwcs
