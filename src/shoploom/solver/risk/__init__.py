"""Plans under varying times, after section 5.3 of Branco, Coelho and Mayerle."""
