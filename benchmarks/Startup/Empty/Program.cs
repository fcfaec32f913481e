Console.WriteLine(3);
