# One person in five has the app, so most infections come from people whom it cannot see.
adoption: 0.2
adoptions: [0.05, 0.1, 0.2, 0.4]
