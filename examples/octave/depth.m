% A depth controller with a noisy sensor steps down by 10 m. One request a line, one answer a line.
while true
  try
    request = jsondecode(input("", "s"));  % fscanf(stdin) would wait for more than a line
  catch
    break
  end
  randn("state", request.seed);
  depth = 0; rate = 0; deepest = 0;
  for step = 1:120
    push = request.gain * (10 - depth - request.noise * randn());
    rate += 0.5 * (push - 0.4 * rate);
    depth += 0.5 * rate;
    deepest = max(deepest, depth);
  end
  printf('{"overshoot": %.17g}\n', deepest - 10);
  fflush(stdout);
end
