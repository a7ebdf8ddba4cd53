"""The web application. It shows the views and writes records, each as the user who asks."""
